"""Turns the bytes of a file that a person saved into text, whatever editor saved it."""

import codecs
import re

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What word processors put in place of a space or a minus, and what they hide between words.
_LOOKALIKES = str.maketrans("\u00a0\u202f\u2009\u2212\u2013", "   --", "\ufeff\u200b\x1a")
_TOML_SLIPS = (
    (r"\s*(```|~~~)", "remove the Markdown fences around the text"),
    (r"[^#]*[\u2018\u2019\u201c\u201d]", 'use straight quotes ("), not curly ones'),
    (r"\s*(//|;)", "a comment begins with #"),
    (r"\s*[\w-]+\s*:", "write key = value, with no colon"),
    (r"[^=#]+=\s*(#|$)", "the value is missing"),
    (r"[^=#]+=\s*(True|False|TRUE|FALSE)\b", "write true or false in lower case"),
    (r'[^=#]+=\s*"[^"]*\\', "a backslash needs single quotes around its text"),
    (r"[^=#]+=\s*(?!true|false)[A-Za-z]", "put text in quotes"),
)


def decode_text(data: bytes) -> str:
    """Text with plain line ends, spaces and minus signs. Raises ValueError if it is not text."""
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError:
        # Some legacy code page. All that we act on is ASCII, which they share.
        text = data.decode("cp1252", "replace")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise ValueError(
            f"this is not a text file, or line {line} holds a stray NUL; save it as UTF-8 text"
        )
    return (
        text.replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace("\r", "\n")
        .translate(_LOOKALIKES)
    )


def toml_hint(text: str, error: ValueError) -> str:
    """The parser's complaint, with the likely cause. It never quotes what may be a password."""
    place = re.search(r"at line (\d+)", str(error))
    line = text.split("\n")[int(place[1]) - 1] if place else ""
    causes = (cause for pattern, cause in _TOML_SLIPS if re.match(pattern, line))
    return "; ".join([str(error), next(causes, "")]).removesuffix("; ")


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:200]
    if head[1::2].count(0) > len(head) // 4:
        return "utf-16-le"
    return "utf-16-be" if head[0::2].count(0) > len(head) // 4 else "utf-8"
