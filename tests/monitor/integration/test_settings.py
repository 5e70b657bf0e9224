import pytest

from monitor.integration import IntegrationSettings, TimedEvent, integrate
from tests.monitor.integration.made_up import TruePeak, trace

BROAD, NARROW, SMALL = TruePeak(2, 100, 0.05), TruePeak(4, 40, 0.004), TruePeak(6, 2, 0.05)


def peaks_of(row, **settings):
    return integrate(*trace(row), IntegrationSettings(**settings))


@pytest.mark.parametrize(
    ("settings", "minutes"),
    [
        ({}, [2, 4, 6]),
        ({"peak_width_min": 0.1}, [2, 6]),
        ({"threshold": 5}, [2, 4]),
        ({"min_height": 50}, [2]),
        ({"min_area": 20}, [2, 4]),
        ({"events": [{"kind": "off", "to_min": 3}, {"kind": "off", "from_min": 5}]}, [4]),
    ],
)
def test_settings_choose_the_peaks(settings, minutes):
    assert [round(peak.rt_min) for peak in peaks_of([BROAD, NARROW, SMALL], **settings)] == minutes


def test_valley_to_valley_draws_the_baseline_through_the_valley():
    pair = [TruePeak(4), TruePeak(4.13)]
    first, second = peaks_of(pair, events=[{"kind": "valley_to_valley"}])
    assert first.baseline_end == second.baseline_start == pytest.approx(2 * pair[0](4.065), rel=0.01)
    assert pair[0].error([first]) < -15


def test_skim_takes_off_a_peak_that_would_get_a_drop_line():
    pair = [TruePeak(4, tau=2), TruePeak(4.25, 40)]
    dropped, skimmed = peaks_of(pair), peaks_of(pair, events=[{"kind": "skim"}])
    assert (dropped[1].flags, skimmed[1].flags) == (("fused",), ("skimmed",))
    assert skimmed[1].area < dropped[1].area
    assert sum(peak.area for peak in skimmed) == pytest.approx(sum(peak.area for peak in dropped), rel=0.002)


def test_a_dip_is_a_peak_only_on_request():
    row = [TruePeak(2), TruePeak(4, -50), TruePeak(6, -50)]
    assert len(peaks_of(row)) == 1
    _, dip = peaks_of(row, events=[{"kind": "negative_peaks", "to_min": 5}])
    assert dip.flags == ("negative",)
    assert abs(TruePeak(4, 50).error([dip])) < 0.5


def test_an_event_must_end_after_it_begins():
    with pytest.raises(ValueError, match="later than"):
        TimedEvent(kind="off", from_min=3, to_min=2)
