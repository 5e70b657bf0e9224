"""Dates as the locale of the exporting PC spells them."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import datetime, timedelta, timezone
from typing import Literal, NamedTuple

Order = Literal["day_first", "month_first"]

# How the months begin in English, German, French, Spanish, Italian, Portuguese, Dutch, Swedish and Russian.
_MONTHS = (
    "jan|ene|gen|янв",
    "feb|fev|фев",
    "mar|mrz|maa|mrt|мар",
    "apr|avr|abr|апр",
    "may|mai|maj|mag|mei|ма[ия]",
    "jun|juin|giu|июн",
    "jul|juil|lug|июл",
    "aug|aou|ago|авг",
    "sep|set|сен",
    "oct|okt|ott|out|окт",
    "nov|ноя",
    "dec|dez|dic|дек",
)
# CST, CDT and IST are left out: each names zones on more than one continent.
_ZONE_HOURS = {"z": 0, "utc": 0, "gmt": 0, "bst": 1, "wet": 0, "west": 1, "cet": 1, "cest": 2, "mez": 1, "mesz": 2}
_ZONE_HOURS |= {
    "eet": 2,
    "eest": 3,
    "jst": 9,
    "kst": 9,
    "est": -5,
    "edt": -4,
    "mst": -7,
    "mdt": -6,
    "pst": -8,
    "pdt": -7,
}

_COMPACT = re.compile(r"^(\d{4}),?(\d\d),?(\d\d)[, t_]?(\d\d):?(\d\d):?(\d\d)")
_CLOCK = re.compile(r"(?<!\d)(\d{1,2})[:时時시] ?(\d\d)(?:[:分분] ?(\d\d)(?:[.,](\d+))?)?")
_DOTTED_CLOCK = re.compile(r"(?<=\d )(\d{1,2})\.(\d\d)\.(\d\d)()(?![\d.])")
_OFFSET = re.compile(r"(?<![\d/.])([+-])(\d\d?):?(\d\d)?$")
_MORNING = re.compile(r"(?<![a-z])(a\.? ?m|vorm)\b|午前|上午|오전|π\.?μ")
_AFTERNOON = re.compile(r"(?<![a-z])(p\.? ?m|nachm)\b|午後|下午|오후|μ\.?μ")
_YEARS = range(1970, 2200)  # outside lie the placeholders of clocks that were never set
_BUDDHIST_ERA = 543  # Windows counts years so in Thailand
_LONGEST = 80


class Reading(NamedTuple):
    time: datetime | None  # naive unless the text gives a zone; None if it cannot be read
    is_guess: bool = False  # day and month could be the other way round


def parse(text: str | None, order: Order | None = None, others: Iterable[str] = ()) -> Reading:
    """Read a date and time. `order` settles 01/02/2024, or else `others`, dates that the same PC wrote."""
    readings = _readings(text or "")
    if len(set(readings.values())) < 2:
        return Reading(next(iter(readings.values()), None))
    shown = {next(iter(found)) for other in others if len(found := _readings(other)) == 1} & readings.keys()
    if order is None and len(shown) == 1:
        return Reading(readings[shown.pop()])
    return Reading(readings[order]) if order else Reading(next(iter(readings.values())), is_guess=True)


def _readings(text: str) -> dict[str, datetime]:
    """Each order of the fields that gives a real date, likeliest first."""
    text = unicodedata.normalize("NFKD", text[:_LONGEST].casefold())
    text = unicodedata.normalize("NFC", "".join(c for c in text if not unicodedata.combining(c)))
    text = _COMPACT.sub(r"\1-\2-\3 \4:\5:\6", " ".join(text.split()))
    clock = _CLOCK.search(text) or _DOTTED_CLOCK.search(text)
    before, after = (text[: clock.start()], text[clock.end() :]) if clock else (text, "")
    hour, minute, second = (int(part or 0) for part in clock.groups()[:3]) if clock else (0, 0, 0)
    microsecond = int((clock[4] or "")[:6].ljust(6, "0")) if clock else 0
    twelve_hours = bool(_MORNING.search(text) or _AFTERNOON.search(text))
    if twelve_hours and hour <= 12:
        hour = hour % 12 + (12 if _AFTERNOON.search(text) else 0)

    readings = {}
    for name, (year, month, day) in _dates(f"{before} {_OFFSET.sub('', after)}", twelve_hours).items():
        if year < 100:
            year += 2000 if year < 70 else 1900
        elif year - _BUDDHIST_ERA in _YEARS:
            year -= _BUDDHIST_ERA
        try:
            if year in _YEARS:
                readings[name] = datetime(year, month, day, hour, minute, second, microsecond, _zone(after))
        except (ValueError, OverflowError):
            continue
    return readings


def _dates(text: str, twelve_hours: bool) -> dict[str, tuple[int, int, int]]:
    numbers = [int(digits) for digits in re.findall(r"\d+", text)]
    if len(numbers) == 2:
        # The last such word, because a weekday comes first and "mardi" begins as March does.
        words = re.findall(r"[^\W\d_]+", text)
        months = [month for word in words for month, start in enumerate(_MONTHS, 1) if re.match(start, word)]
        day, year = reversed(numbers) if numbers[0] > 31 else numbers
        return {"named": (year, months[-1], day)} if months else {}
    if len(numbers) != 3:
        return {}
    first, second, third = numbers
    if first > 31:
        return {"year_first": (first, second, third)}
    day_first, month_first = {"day_first": (third, second, first)}, {"month_first": (third, first, second)}
    if re.search(r"\d\. ?\d", text) and second <= 12:  # no locale puts the month first and writes dots
        return day_first
    # Between slashes, only the United States leaves the middle number without its zero, and never just the first.
    is_american = re.search(r"/\d/", text) or (twelve_hours and not re.search(r"(?<!\d)\d/0\d/", text))
    return month_first | day_first if is_american else day_first | month_first


def _zone(after_clock: str) -> timezone | None:
    if offset := _OFFSET.search(after_clock):
        size = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return timezone(-size if offset[1] == "-" else size) if size <= timedelta(hours=14) else None
    hours = [_ZONE_HOURS[word] for word in re.findall(r"[a-z]+", after_clock) if word in _ZONE_HOURS]
    return timezone(timedelta(hours=hours[0])) if hours else None
