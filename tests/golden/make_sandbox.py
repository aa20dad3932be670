"""Writes the golden kept sandbox: `python -m golden.make_sandbox golden/sandbox` in tests/.

Once released it is never written again.
"""

import sys
import tempfile
from pathlib import Path

from spreadbook import Sandbox

CALL, HIGH_CALL, PUT = "XYZ260717C00030000", "XYZ260717C00035000", "XYZ260717P00030000"
CHAIN = f"symbol,bid,ask\n{CALL},2.20,2.40\n{HIGH_CALL},0.50,0.60\n{PUT},1.20,1.40\n"


def make(folder):
    with tempfile.TemporaryDirectory() as scratch:
        chain = Path(scratch, "chain.csv")
        chain.write_text(CHAIN)
        with Sandbox(chain, start="2026-07-01", folder=folder, size=7) as box:
            ann, xyz = box.trader("ann"), box.market()
            ann.buy(2, CALL, "2.40")
            ann.buy(1, PUT, "0.05", tif="gtc")
            box.advance("1d")
            xyz.move(spot="32")
            xyz.set_quote(HIGH_CALL, "0.45", "0.65", size=3)


if __name__ == "__main__":
    make(Path(sys.argv[1]))
