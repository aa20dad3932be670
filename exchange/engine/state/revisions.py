"""Every way in which a release answers a journaled input differently from an earlier one.

An upgrade must not change what an old journal means. So a release journals its revision at its
first start, and code that differs asks `core.revision`, which is 0 until such a record is replayed.

Revision 1:
- Any strategy of one root and expiry has price bounds. Before, only a few named ones had.
- A participant that loses a role loses all that the role gave it. Before, it lost only its orders
  as a trader and its quotes as a maker.
- Idle strategies are dropped once a class has many. Before, only a close dropped them.
"""

from typing import Final

FIRST_RELEASE: Final = 0
LATEST: Final = 1
