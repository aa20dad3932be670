"""Every way in which a release answers a journaled input differently from an earlier one.

An upgrade must not change what an old journal means. So a release journals its revision at its
first start, and code that differs asks `core.revision`, which is 0 until such a record is replayed.

Revision 1:
- Any strategy of one root and expiry has price bounds. Before, only a few named ones had.
- A participant that loses a role loses all that the role gave it. Before, it lost only its orders
  as a trader and its quotes as a maker.
- Over FIX, where the code asks `is_revised`:
  - The tags in fix/orders/checks.py can have an order, a quote or a cancel by series refused, and
    so can another order's OrderID, or a replace that changes 2964 or 563. Before, all were ignored.
  - BRK.B, or BRK with the suffix B, is BRKB. Before, one was refused and the other was BRK.
  - MultiLegRptTypeReq (563) chooses a fill's reports. Before, all were sent.
  - A replace may list its legs in any order. Before, it was refused.
  - A mass cancel for a series is refused if it names only a root. Before, it took the whole class.
  - A QuoteCancel takes every underlying of an entry. Before, it took the first.
  - A mass cancel for a class is refused if it has an expiry, strike or type. Before, it took all.
  - A stock leg may be a short sale (624=5 or 6), or have only 609=CS. Before, it was refused.
  - The refusal of an ExecInst says that f is allowed. Before, it named only G.
  - A refusal with no code of its own has no 532 or 368. Before, it had 532=0 or 368=99.
- A login with `copies` is sent them in its FIX session too. Before, it was sent none there.
"""

from typing import Final

FIRST_RELEASE: Final = 0
LATEST: Final = 1
