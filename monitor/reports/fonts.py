"""Finding a font for each letter. DejaVu Sans comes with matplotlib, and has Latin, Greek and Cyrillic."""

import contextlib
import sys
from collections.abc import Iterable
from functools import cache
from pathlib import Path

import matplotlib
from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

_SHIPPED = Path(matplotlib.get_data_path(), "fonts", "ttf")
REGULAR, BOLD = _SHIPPED / "DejaVuSans.ttf", _SHIPPED / "DejaVuSans-Bold.ttf"
_PREFERRED = ("notosanscjk-regular", "notosansjp", "yugoth", "meiryo", "msgothic", "hiragino", "ipa", "notosans")


def foreign_letters(text: str) -> set[str]:
    """Those that DejaVu Sans lacks."""
    return {letter for letter in set(text) if not (_has(REGULAR, letter) and _has(BOLD, letter))}


def fonts_for(letters: Iterable[str]) -> dict[Path, set[str]]:
    """Installed fonts, each with the letters that it is to supply. A letter that none has is left out."""
    wanted, found = set(letters), {}
    for path in _installed() if wanted else ():
        with contextlib.suppress(OSError, RuntimeError):  # a font that FreeType cannot open
            if supplied := {letter for letter in wanted if _has(path, letter)}:
                found[path] = supplied
                wanted -= supplied
        if not wanted:
            break
    return found


def families_for(text: str) -> list[str]:
    """For matplotlib, which takes each letter from the first family that has it."""
    foreign = foreign_letters(text)
    found = fonts_for(foreign)
    if lacking := "".join(sorted(foreign.difference(*found.values()))):
        print(f"peakguard: no installed font has {lacking}; for Japanese, install Noto Sans CJK", file=sys.stderr)
    for path in found:
        font_manager.fontManager.addfont(path)  # its cache may be older than the font
    return ["DejaVu Sans", *(FT2Font(str(path)).family_name for path in found), "sans-serif"]


def _has(path: Path, letter: str) -> bool:
    return ord(letter) in _letters_of(path)


@cache
def _letters_of(path: Path) -> frozenset[int]:
    font = FT2Font(str(path))
    return frozenset(font.get_charmap() if font.scalable else ())


@cache
def _installed() -> list[Path]:
    def rank(path: Path) -> tuple[int, bool, str]:
        name = path.name.lower()
        return next((n for n, part in enumerate(_PREFERRED) if part in name), len(_PREFERRED)), "bold" in name, name

    paths = map(Path, font_manager.findSystemFonts())
    return sorted([REGULAR, *(path for path in paths if "lastresort" not in path.name.lower())], key=rank)
