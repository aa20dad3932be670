"""Which tags FIX 4.4 allows in each message that we read. The tests hold it to FIX44.xml.

In a layout, `!` marks a required tag, and brackets hold the repeating group that a tag counts.
It is looser than the standard where venues are: Side and the legs need not be repeated to change
an order, a cross's legs may have a LegRefID, and there are four more tags.
"""

import re
from collections.abc import Iterator
from typing import Final

from ..tags import Kind, Tag

EXTRA_TAGS: Final = {
    Tag.CustomerOrFirm,
    Tag.MaturityDay,
    Tag.SelfMatchPrevention,
    Tag.ResetProtection,
    Tag.AuctionChoice,
    Tag.RoutingInst,
    Tag.AuctionID,
}
_WITHDRAWN: Final = {20, 24, 46, 47, 51, 76, 86, 92, 101, 105, 109, 125, 166, *range(173, 188)} | {
    *(219, 261, 314, 319, 370, 439, 440, 449, 450, 465, 653, 685, 809, 831)
}
TAGS: Final = set(range(1, 957)) - _WITHDRAWN | EXTRA_TAGS
MESSAGE_TYPES: Final = {
    *"0123456789ABCDEFGHJKLMNPQRSTVWXYZabcdefghijklmnopqrstuvwxyz",
    *(f"A{letter}" for letter in "ABCDEFGHIJKLMNOPQRSTUVWXYZ"),
    *(f"B{letter}" for letter in "ABCDEFGH"),
}
DATA_AFTER: Final = {93: 89} | {  # the tag that gives a length, and the raw data that follows it
    length: length + 1 for length in (90, 95, 212, *range(348, 365, 2), 445, 618, 621)
}


class Layout:
    def __init__(self, text: str = "") -> None:
        self.tags: set[int] = set()
        self.tags_at_any_depth: set[int] = set()
        self.required: list[int] = []
        self.groups: dict[int, Layout] = {}
        self._read(iter(re.findall(r"\d+!?\[?|]", text)))

    def _read(self, words: Iterator[str]) -> "Layout":
        while (word := next(words, "]")) != "]":
            tag = int(word.rstrip("!["))
            self.tags.add(tag)
            self.tags_at_any_depth.add(tag)
            if "!" in word:
                self.required.append(tag)
            if "[" in word:
                self.groups[tag] = Layout()._read(words)
                self.tags_at_any_depth |= self.groups[tag].tags_at_any_depth
        return self


_HEADER = """8! 9! 35! 49! 56! 34! 52! 43 50 57 90 91 97 115 116 122 128 129 142 143 144 145 212 213
    347 369 627[628 629 630]"""
HEADER: Final = Layout(_HEADER)
TRAILER: Final = Layout("93 89")

_TEXT = "58 354 355"
_ACCOUNT = "453[448 447 452 802[523 803]] 1 660"
_NESTED_PARTIES = "539[524 525 538 804[545 805]]"
_ALLOCATIONS = f"78[79 661 736 467 {_NESTED_PARTIES} 80]"
_MULTILEG_ALLOCATIONS = "78[79 661 736 467 948[949 950 951 952[953 954]] 80]"
INSTRUMENT: Final = """55 65 48 22 454[455 456] 460 461 167 762 200 205 541 201 224 225 239 226 227
    228 255 543 470 471 472 240 202 947 206 231 223 207 106 348 349 107 350 351 691 667 875 876
    864[865 866 867 868] 873 874"""
_UNDERLYING = """311 312 309 305 457[458 459] 462 463 310 763 313 542 315 241 242 243 244 245 246
    256 595 592 593 594 247 316 941 317 436 435 308 306 362 363 307 364 365 877 878 318 879 810 882
    883 884 885 886 887[888 889]"""
_LEG = """600 601 602 603 604[605 606] 607 608 609 764 610 611 248 249 250 251 252 253 257 599 596
    597 598 254 612 942 613 614 615 616 617 618 619 620 621 622 623 624 556 740 739 955 956"""
_SUBJECT = f"{INSTRUMENT} 711[{_UNDERLYING}]"
_FINANCING = "913 914 915 918 788 916 917 919 898"
_YIELD = "218 220 221 222 662 663 699 761 235 236 701 696 697 698"
_QUANTITY = "38 152 516 468 469"
_OWNER = f"""11! 526 583 {_ACCOUNT} 581 229 75 589 590 591 70 854 {_QUANTITY} 12 13 479 497 528 529
    582 204 121 120 775 {_TEXT} 77 203 544 635 377"""
_TERMS = f"""{_SUBJECT} 63 64 21 18 110 111 100 386[336 625] 114 60! 40! 423 44 99 15 376 59 168 432
    126 427 210 211 835 836 837 838 840 388 389 841 842 843 844 846 847 848 849 480 481 513 494"""
_SINGLE = f"{_OWNER} {_TERMS} 54! {_ALLOCATIONS} {_FINANCING} {_YIELD} 193 192 640 2964"
_MULTILEG = f"""{_OWNER} {_TERMS} 54 {_MULTILEG_ALLOCATIONS} 81 140 23 117 563 2964 9202 9303
    555[{_LEG} 687 690 683[688 689] 670[671 672 756[757 758 759 806[760 807]] 673 674 675] 564 565
    {_NESTED_PARTIES} 654 566 587 588]"""
_QUOTE_ENTRY = f"""299! {INSTRUMENT} 555[{_LEG}] 132 133 134 135 62 188 190 189 191 631 632 633 634
    60 336 625 64 40 193 192 642 643 15"""


def message_layout(body: str) -> Layout:
    return Layout(f"{_HEADER} {body} 93 89")


_BODIES = {
    Kind.HEARTBEAT: "112",
    Kind.TEST_REQUEST: "112!",
    Kind.RESEND_REQUEST: "7! 16!",
    Kind.REJECT: f"45! 371 372 373 {_TEXT}",
    Kind.SEQUENCE_RESET: "123 36!",
    Kind.LOGOUT: _TEXT,
    Kind.LOGON: "98! 108! 95 96 141 789 383 384[372 385] 464 553 554",
    Kind.BUSINESS_REJECT: f"45 372! 379 380! {_TEXT}",
    Kind.NEW_ORDER: f"{_SINGLE} 81 140 232[233 234] 23 117",
    Kind.REPLACE: f"{_SINGLE} 41! 37 66 586",
    Kind.NEW_MULTILEG: f"{_MULTILEG} 9370",
    Kind.REPLACE_MULTILEG: f"{_MULTILEG} 41! 37 586",
    Kind.CANCEL: f"""11! 41! 37 526 583 66 586 {_ACCOUNT} 581 {_SUBJECT} {_FINANCING} 54 60!
        {_QUANTITY} 376 {_TEXT}""",
    Kind.STATUS_REQUEST: f"11! 37 526 583 {_ACCOUNT} 790 {_SUBJECT} {_FINANCING} 54",
    Kind.CROSS: f"""548! 549! 550! 552![54! {_OWNER} {_ALLOCATIONS} 659] {_TERMS} 81 140
        555[{_LEG} 654] 232[233 234] {_YIELD} 23 117""",
    Kind.MASS_CANCEL: f"11! 526 530! 336 625 {INSTRUMENT} {_UNDERLYING} 54 60! {_TEXT}",
    Kind.MASS_QUOTE: f"""131 117! 537 301 {_ACCOUNT} 581 293 294
        296![302! {_UNDERLYING} 367 304 893 295![{_QUOTE_ENTRY}]]""",
    Kind.QUOTE_CANCEL: f"""131 117! 298! 301 {_ACCOUNT} 581 336 625 7001
        295[{_SUBJECT} {_FINANCING} 555[{_LEG}]]""",
}
LAYOUTS: Final[dict[str, Layout]] = {kind: message_layout(body) for kind, body in _BODIES.items()}
