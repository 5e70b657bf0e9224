import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.dates import parse


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("3/23/2021 11:05:11 PM", "2021-03-23T23:05:11"),
        ("3/23/2021 12:05:11 AM", "2021-03-23T00:05:11"),
        ("30/08/2024 10:36:06", "2024-08-30T10:36:06"),
        ("3.4.2024. 9:53:42", "2024-04-03T09:53:42"),
        ("13.4.2024 9.53.42", "2024-04-13T09:53:42"),
        ("04/04/2024 10:00", "2024-04-04T10:00:00"),
        ("26-Jan-22, 19:49:32", "2022-01-26T19:49:32"),
        ("17 Dec 19  10:04 am", "2019-12-17T10:04:00"),
        ("10 Jan 19   3:26 pm +0100", "2019-01-10T15:26:00+01:00"),
        ("mardi 5 févr. 2024 08:00", "2024-02-05T08:00:00"),
        ("5. März 2024 08:00", "2024-03-05T08:00:00"),
        ("Tuesday, August 2, 2022 7:14:27 PM EDT", "2022-08-02T19:14:27-04:00"),
        ("23/03/2021 11:05:11 p. m.", "2021-03-23T23:05:11"),
        ("17-1-2023 16:45:42 +01:00", "2023-01-17T16:45:42+01:00"),
        ("2024/3/5 下午 02:03:04", "2024-03-05T14:03:04"),
        ("2024-03-05 오후 2:03:04", "2024-03-05T14:03:04"),
        ("2024年3月5日 14時03分04秒", "2024-03-05T14:03:04"),
        ("2023-08-12T04:45:48.7916517+02:00", "2023-08-12T04:45:48.791651+02:00"),
        ("2022-05-12T11:24:28Z", "2022-05-12T11:24:28+00:00"),
        ("19940909181245-0600", "1994-09-09T18:12:45-06:00"),
    ],
)
def test_local_spellings(text, expected):
    reading = parse(text)
    assert (reading.time.isoformat(), reading.is_guess) == (expected, False)


@pytest.mark.parametrize("text", [None, "", "soon", "31/31/2024", "1900,01,01,00:00:00+0000", "39910409093300+0000"])
def test_nonsense_and_placeholders_are_no_date(text):
    assert parse(text) == (None, False)


@pytest.mark.parametrize(
    ("text", "settled_by", "month", "is_guess"),
    [
        ("01/02/2024 13:00", {}, 2, True),
        ("01/02/2024 1:00 PM", {}, 1, True),
        ("01/02/2024 13:00", {"order": "month_first"}, 1, False),
        ("01/02/2024 13:00", {"others": ["01/03/2024", "01/25/2024"]}, 1, False),
        ("25/02/2024 13:00", {"order": "month_first"}, 2, False),
    ],
)
def test_day_and_month(text, settled_by, month, is_guess):
    reading = parse(text, **settled_by)
    assert (reading.time.month, reading.is_guess) == (month, is_guess)


@given(st.text("0123456789/.-:+ TZpmJan²٣"))
def test_any_text_is_a_plausible_date_or_none(text):
    time = parse(text).time
    assert time is None or 1970 <= time.year < 2200


@pytest.mark.parametrize(("text", "month"), [("7/1/2025 00:03:04", 7), ("7/01/2025 9:03:04 AM", 1)])
def test_leading_zeros_decide_the_guess(text, month):
    reading = parse(text)
    assert (reading.time.month, reading.is_guess) == (month, True)


@pytest.mark.parametrize("text", ["14/5/2567 13:02:03", "14 maj 2024 13:02:03"])
def test_thai_years_and_swedish_months(text):
    assert parse(text).time.isoformat() == "2024-05-14T13:02:03"
