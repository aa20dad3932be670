"""The session rules. A step is `> kind number fields` from the client, `<` to it, or `end`."""

import pytest

from support.fix_scripts import Simulated, play

LOGON = "> A 1 98=0|108=30; < A 1 98=0|108=30;"
ORDER = "11=x|40=1|54=1|55=XYZ|60=<TIME>"
ECHO = "11=x|40=1|54=1|55=XYZ|60=00000000-00:00:00"
AGAIN = "43=Y|122=<TIME>"
AT = "00000000-00:00:00.000"
TOO_LONG = "a message's body holds at most 65536 bytes"


def refused(body, text, tag, reason):
    return (
        f"{LOGON} > D 2 {body}; < 3 2 45=2|58={text}|371={tag}|372=D|373={reason};"
        "> 1 3 112=on; < 0 3 112=on"
    )


CASES = {
    "a logon that is ahead is taken, and the gap asked for": "> A 4 98=0|108=30; < A 1 98=0|108=30;"
    f"< 2 2 7=1|16=0; > 4 1 {AGAIN}|36=4|123=Y; > 1 5 112=on; < 0 3 112=on",
    "the first message is a logon": "> 0 1; end",
    "a logon names us": "> A 1 56=THEM|98=0|108=30; end",
    "no encryption": "> A 1 98=1|108=30; < 5 1 58=EncryptMethod (98) must be 0; end",
    "one logon": f"{LOGON} > A 2 98=0|108=30; < 5 2 58=this session is logged on already; end",
    "early messages wait their turn": f"{LOGON} > 1 4 112=c; < 2 2 7=2|16=0; > 1 3 112=b;"
    f"> 1 2 {AGAIN}|112=a; < 0 3 112=a; < 0 4 112=b; < 0 5 112=c",
    "a rejected resend frees those behind it": f"{LOGON} > 1 3 112=b; < 2 2 7=2|16=0;"
    f"> D 2 {AGAIN}|{ORDER}|126=today;"
    "< 3 3 45=2|58=Incorrect data format for value|371=126|372=D|373=6; < 0 4 112=b",
    "a resend that never comes is asked for again": "> A 1 98=0|108=40; < A 1 98=0|108=40; > 0 3;"
    "< 2 2 7=2|16=0; < 0 3; > 0 4; < 2 4 7=2|16=0",
    "a duplicate is dropped": f"{LOGON} > D 2 {ORDER}; < D 2 {ECHO}; > D 2 {AGAIN}|{ORDER};"
    "> 1 3 112=on; < 0 3 112=on",
    "too low": f"{LOGON} > 0 1; < 5 2 58=MsgSeqNum too low, expecting 2 but received 1; end",
    "a reset may leap": f"{LOGON} > 4 99 36=50; > 1 50 112=on; < 0 2 112=on",
    "a resend fills over our own admin": f"{LOGON} > D 2 {ORDER}; < D 2 {ECHO}; > 1 3 112=a;"
    f"< 0 3 112=a; > 2 4 7=1|16=999999; < 4 1 43=Y|122={AT}|36=2|123=Y;"
    f"< D 2 43=Y|122={AT}|{ECHO}; < 4 3 43=Y|122={AT}|36=4|123=Y",
    "a resend request that is ahead is served first": f"{LOGON} > 2 3 7=1|16=0;"
    f"< 4 1 43=Y|122={AT}|36=2|123=Y; < 2 2 7=2|16=0",
    "a reject resent": f"{LOGON} > ? 2; < 3 2 45=2|58=Invalid MsgType|372=?|373=11; > 2 3 7=2|16=0;"
    f"< 3 2 43=Y|122={AT}|45=2|58=Invalid MsgType|372=?|373=11",
    "a bad CompID": f"{LOGON} > 0 2 49=WHO; < 3 2 45=2|58=CompID problem|372=0|373=9; < 5 3; end",
    "a type that we do not take": f"{LOGON} > V 2 262=x;"
    "< j 2 45=2|58=Unsupported Message Type|372=V|380=3;"
    "> j 3 372=8|380=0; > 1 4 112=a; < 0 3 112=a",
    "silence": f"{LOGON} < 0 2; < 1 3 112=TEST; end",
    "raw data may hold SOH": f"{LOGON} > 3 2 45=1|354=3|355=a|b; > 1 3 112=on; < 0 2 112=on",
    **{
        f"tag {tag}": refused(f"{ORDER}|{tag}=x", "Invalid tag number", tag, 0)
        for tag in (0, -1, 957, 5000)
    },
    "an enumeration": refused(
        f"{ORDER}|21=4", "Value is incorrect (out of range) for this tag", 21, 5
    ),
    "a count": refused(
        f"{ORDER}|386=3|336=a|336=b", "Incorrect NumInGroup count for repeating group", 386, 16
    ),
    "a value at the limit": f"{LOGON} > 1 2 112={'x' * 256}; < 0 2 112={'x' * 256}",
    "and past it": refused(
        f"{ORDER}|1={'x' * 257}", "Value is incorrect (out of range) for this tag", 1, 5
    ),
    "a body past the limit": f"{LOGON} > 3 2 45=1|58={'x' * 65_536};"
    f"< 3 2 45=2|58={TOO_LONG}|371=9|372=3|373=5; < 5 3 58={TOO_LONG}; end",
    "a reset is numbered 1": "> A 7 98=0|108=30|141=Y;"
    "< 5 1 58=with ResetSeqNumFlag (141), MsgSeqNum (34) must be 1; end",
    "integers may be padded": "> A 1 98=00|108=030; < A 1 98=0|108=30",
    "nobody expects what was never sent": "> A 1 98=0|108=30|789=2;"
    "< 5 1 58=NextExpectedMsgSeqNum (789) too high, expecting at most 1; end",
    "a dead peer with no heartbeats": "> A 1 98=0|108=0; < A 1 98=0|108=0; < 1 2 112=TEST; end",
    "an unknown tag in a group": refused(
        f"{ORDER}|386=2|336=a|9876=1|336=b", "Invalid tag number", 9876, 0
    ),
}


def transcript(case):
    lines = ["iCONNECT"]
    for step in case.split(";"):
        if step.strip() == "end":
            lines.append("eDISCONNECT")
            continue
        way, kind, number, *rest = step.strip().split(" ", 3)
        fields = rest[0].split("|") if rest else []
        names = ("TW44", "<TIME>", "ISLD") if way == ">" else ("ISLD", AT, "TW44")
        header = {"34": number} | dict(zip(("49", "52", "56"), names, strict=True))
        while fields and fields[0].partition("=")[0] in ("43", "49", "56", "122"):
            header.update([fields.pop(0).split("=")])
        head = [f"{tag}={header[tag]}" for tag in sorted(header, key=int)]
        text = "\x01".join(["8=FIX.4.4", f"35={kind}", *head, *fields, ""])
        lines.append(("I" if way == ">" else "E") + text)
    return "\n".join(lines)


@pytest.mark.parametrize("name", CASES)
def test_the_session(name):
    assert play(transcript(CASES[name]), Simulated())
