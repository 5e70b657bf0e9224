"""What must not change the table, and what `feed` may promise before the run ends."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from monitor.integration import Integrator, integrate
from tests.monitor.integration.made_up import TruePeak, fed, trace


@st.composite
def chromatograms(draw, least_apart_min=0.1):
    centre, row = 0.6, []
    for _ in range(draw(st.integers(1, 6))):
        centre += draw(st.floats(least_apart_min, 1.1))
        row.append(TruePeak(centre, draw(st.floats(10, 1000)), draw(st.floats(0.015, 0.035)), draw(st.floats(0, 1.5))))
    filter_points = draw(st.sampled_from([0, 1, 3]))
    drift, seed = draw(st.floats(-2, 2)), draw(st.integers(0, 1000))
    return trace(row, minutes=9, rate_hz=5, drift=drift, filter_points=filter_points, seed=seed)


@given(chromatograms(), st.lists(st.integers(0, 2700), max_size=30))
def test_the_final_table_is_the_same_for_any_chunks(chromatogram, cuts):
    t_min, y = chromatogram
    integrator = Integrator()
    for start, stop in pairwise([0, *sorted(cuts), len(y)]):
        integrator.feed(t_min[start:stop], y[start:stop])
    assert integrator.finish() == integrate(t_min, y)


@given(chromatograms(), st.floats(-1e5, 1e5), st.floats(-9, 9), st.floats(-5, 500))
def test_offset_scale_and_the_start_of_time_do_not_matter(chromatogram, offset, decades, start_min):
    t_min, y = chromatogram
    scale = 10**decades
    moved = integrate(t_min + start_min, (y + offset) * scale)
    for peak, other in zip(integrate(t_min, y), moved, strict=True):
        restored = {name: getattr(other, name) - start_min for name in ("rt_min", "start_min", "end_min")}
        restored |= {name: getattr(other, name) / scale for name in ("area", "height")}
        restored |= {name: getattr(other, name) for name in ("width_half_min", "tailing", "signal_to_noise")}
        assert [value or 0 for value in restored.values()] == pytest.approx(
            [getattr(peak, name) or 0 for name in restored], rel=1e-5
        )
        assert other.flags == peak.flags


@settings(max_examples=25)
@given(chromatograms(least_apart_min=0.6), st.integers(3, 200))
def test_each_resolved_peak_is_reported_once_and_within_one_per_cent(chromatogram, chunk):
    integrator, reports = fed(*chromatogram, chunk)
    final = integrator.finish()
    assert [peak.rt_min for peak, _ in reports] == pytest.approx([peak.rt_min for peak in final], abs=0.002)
    assert [peak.area for peak, _ in reports] == pytest.approx([peak.area for peak in final], rel=0.01)


def test_a_peak_is_reported_soon_after_it_closes():
    integrator, [(peak, when_min)] = fed(*trace([TruePeak(4, tau=1)]))
    assert peak.end_min < when_min < peak.rt_min + 6 * peak.width_half_min
    assert integrator.settled_min > 7.9


def test_the_first_of_a_fused_pair_waits_for_the_second():
    _, [(first, when_min), (second, _)] = fed(*trace([TruePeak(4), TruePeak(4.11)]))
    assert when_min > second.rt_min
    assert first.flags == ("fused",)


def test_filtered_noise_at_the_start_of_a_run_is_not_reported():
    for seed in range(60):
        assert fed(*trace([], minutes=1, filter_points=3, seed=seed))[1] == []


def test_a_refused_chunk_leaves_the_run_as_it_was():
    t_min, y = trace([TruePeak(4)])
    integrator = Integrator()
    integrator.feed(t_min[:100], y[:100])
    with pytest.raises(ValueError, match="times must rise"):
        integrator.feed(t_min[99:200], y[99:200])
    with pytest.raises(ValueError, match="not finite"):
        integrator.feed(t_min[100:102], [1, np.inf])
    integrator.feed(t_min[100:], y[100:])
    assert integrator.finish() == integrate(t_min, y)
