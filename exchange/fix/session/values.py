"""What FIX 4.4 allows as each tag's value. The tests hold its choices to FIX44.xml."""

import re
from collections.abc import Callable
from typing import Final

from .dictionary import DATA_AFTER
from .wire import parse_timestamp

MAX_VALUE: Final = 256  # characters; a value may be echoed, or kept all day
UNBOUNDED: Final = {58, 554, *DATA_AFTER.values()}  # Text, Password and raw data are neither

_COUNT: Final = r"[0-9]{1,18}"
_INTEGER: Final = r"-?[0-9]{1,18}"
_PATTERNS = {
    _COUNT: """7 16 34 36 45 369 630 789 9 90 93 95 212 348 350 354 362 364 383 618 621 78
        232 295 296 384 386 453 454 457 539 552 555 604 627 670 683 711 756 802 804 806 864 887 948
        952 9370""",
    _INTEGER: """98 108 201 203 204 205 226 244 251 298 301 304 315 371 373 380 423 427 452
        460 462 537 538 549 550 563 565 581 582 607 660 661 663 690 698 759 775 788 803 805 807 835
        836 837 838 840 841 842 843 844 846 847 854 865 875 919 951 954 2964""",
    r"-?([0-9]+\.?[0-9]*|\.[0-9]+)": """12 884 885 886 38 80 110 111 134 135 152 192 210 293 294 673
        687 879 44 99 132 133 140 188 190 202 316 566 612 631 640 662 697 810 867 882 883 189 191
        218 642 643 211 228 231 246 253 389 436 469 614 623 223 227 236 245 252 435 516 615 632 633
        634 849 898""",
    r".": """13 21 40 54 59 63 77 81 206 317 385 388 447 468 480 481 497 525 528 530 544 564 587 589
        590 591 613 624 758 950""",
    r"[YN]": "43 97 114 121 123 141 377 464 893 7001",
}
INTEGERS: Final = {int(tag) for form in (_COUNT, _INTEGER) for tag in _PATTERNS[form].split()}


def _is_timestamp(text: str) -> bool:
    try:
        parse_timestamp(text)
    except ValueError:
        return False
    return True


FORMATS: Final[dict[int, Callable[[str], object]]] = {
    **{
        int(tag): re.compile(form).fullmatch
        for form, tags in _PATTERNS.items()
        for tag in tags.split()
    },
    **dict.fromkeys((52, 60, 62, 122, 126, 168, 367, 586, 629), _is_timestamp),
}

_SECURITY_TYPES = """ABS AMENDED AN BA BN BOX BRADY BRIDGE BUYSELL CB CD CL CMBS CMO COFO COFP CORP
    CP CPP CS DEFLTED DINP DN DUAL EUCD EUCORP EUCP EUSOV EUSUPRA FAC FADN FOR FORWARD FUT GO IET
    LOFC LQN MATURED MBS MF MIO MLEG MPO MPP MPT MT MTN NONE ONITE OPT PEF PFAND PN PS PZFJ RAN
    REPLACD REPO RETIRED REV RVLV RVLVTRM SECLOAN SECPLEDGE SPCLA SPCLO SPCLT STN STRUCT SUPRA SWING
    TAN TAXA TBA TBILL TBOND TCAL TD TECP TERM TINT TIPS TNOTE TPRN TRAN UST USTB VRDN WAR WITHDRN
    XCN XLINKD YANK YCD"""
_LETTERS = {
    18: "0123456789ABCDEFGHIJKLMNOPQRSUVWXYZabcdef",  # f, the intermarket sweep, is from FIX 5.0
    21: "123",
    22: "123456789ABCDEFGHIJ",
    40: "12346789DEGIJKLMP",
    54: "123456789ABCDEFG",
    59: "01234567",
    63: "0123456789",
    77: "CFOR",
    98: "0123456",
    201: "01",
    203: "01",
    298: "1234",
    301: "012",
    528: "AGIPRW",
    529: "123456789A",
    530: "1234567",
    549: "1234",
    550: "012",
    552: "12",
    563: "012",
    581: "1234678",
    582: "1234",
    2964: "123",
    9202: "AN",
}
CHOICES: Final = {167: set(_SECURITY_TYPES.split())} | {t: set(s) for t, s in _LETTERS.items()}
SEVERAL: Final = {18, 529}  # take any number of their choices, with spaces between
