"""Names and times, made fit to print."""

import re
import unicodedata
from datetime import datetime

from monitor.store.records import Origin

# Controls, marks that reverse the text after them, and what a file name that is not UTF-8 leaves behind.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """One line that XML, UTF-8 and a font can all take."""
    return _UNPRINTABLE.sub("\ufffd", unicodedata.normalize("NFC", re.sub(r"[\t\r\n]+", " ", text)))


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most - 1]}…"


def sentence(text: str) -> str:
    return text if text.endswith(".") else f"{text}."


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def clock(moment: datetime) -> str:
    return moment.replace(tzinfo=None).isoformat(" ", "seconds")


def acquired(origin: Origin) -> str:
    """By the instrument's own clock."""
    return clock(origin.acquired) if origin.acquired else origin.acquired_text or ""
