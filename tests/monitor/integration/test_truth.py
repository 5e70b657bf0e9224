"""Made-up peaks at S/N 1000, against their true figures."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from monitor import integrate
from tests.monitor.integration.made_up import SIGMA_AT_SN_1000, TruePeak, noise, trace

SHAPE = ("plates_half_height", "plates_tangent", "tailing", "asymmetry", "width_half_min", "height")
THREE = [TruePeak(2, tau=0.5), TruePeak(4, tau=1.2), TruePeak(6)]


def assert_true(true_peaks, peaks, area_percent=0.5):
    for peak in true_peaks:
        assert abs(peak.error(peaks)) < area_percent
        for figure in SHAPE:
            assert abs(peak.error(peaks, figure)) < 1, figure


@given(
    tau=st.floats(-1.5, 3),
    sigma_min=st.floats(0.02, 0.1),
    rate_hz=st.sampled_from([5, 20, 100]),
    drift=st.floats(-20, 20),
    filter_points=st.sampled_from([0, 2]),
    seed=st.integers(0, 1000),
)
def test_one_peak_of_any_shape_is_measured_truly(tau, sigma_min, rate_hz, drift, filter_points, seed):
    peak = TruePeak(4, 100, sigma_min, tau)
    noisy = {"sigma": SIGMA_AT_SN_1000, "filter_points": filter_points, "seed": seed}
    peaks = integrate(*trace([peak], minutes=12, rate_hz=rate_hz, drift=drift, **noisy))
    assert len(peaks) == 1
    assert_true([peak], peaks)
    assert peaks[0].flags == ()


BASELINES = {
    "a gradient": lambda t: 40 / (1 + np.exp(-(t - 4.5) / 1.2)),
    "wander": lambda t: 0.5 * np.sin(1.5 * t),
    "a solvent front": TruePeak(0.4, 5000, 0.02, 5),
    "negative dips": lambda t: -TruePeak(1.4, 30, tau=0.5)(t) - TruePeak(4.7, 30, tau=0.5)(t),
    "spikes": lambda t: 80.0 * np.isin(np.arange(len(t)), [300, 1210, 3000, 3001]),
}


@pytest.mark.parametrize("baseline", BASELINES)
def test_what_the_baseline_does_is_not_in_the_areas(baseline):
    t_min, y = trace(THREE, sigma=SIGMA_AT_SN_1000)
    peaks = integrate(t_min, y + BASELINES[baseline](t_min))
    assert_true(THREE, peaks)
    assert len(peaks) == 3 + (baseline == "a solvent front")


@pytest.mark.parametrize("apart_min", [1.0, 0.4])
def test_the_baseline_follows_a_hump_between_resolved_peaks(apart_min):
    row = [TruePeak(centre, tau=0.5) for centre in np.arange(2, 6.1, apart_min)]
    t_min, y = trace([*row, TruePeak(4, 20, 1.5)], sigma=SIGMA_AT_SN_1000)
    peaks = integrate(t_min, y)
    assert max(abs(peak.error(peaks)) for peak in row) < 1.5  # a straight baseline under a curve leaves this much


def test_sizes_of_a_thousand_to_one():
    row = [TruePeak(2, 1e5, tau=1), TruePeak(2.8), TruePeak(3.4, 1e5)]
    assert_true(row, integrate(*trace(row, sigma=SIGMA_AT_SN_1000)))


def test_widths_that_grow_along_the_run():
    row = [TruePeak(centre, 100, 0.008 * centre, 0.8) for centre in (1, 2, 4, 8, 16, 32)]
    assert_true(row, integrate(*trace(row, minutes=38, sigma=SIGMA_AT_SN_1000)))


def test_a_coarse_converter():
    t_min, y = trace(THREE)
    peaks = integrate(t_min, np.round(y * 10) / 10)
    assert_true(THREE, peaks)
    assert len(peaks) == 3


@pytest.mark.parametrize("times", ["jittered", "rounded", "two rates"])
def test_uneven_time_steps(times):
    even = np.arange(4800) / 600
    taken = {
        "jittered": even + np.random.default_rng(1).uniform(-0.3, 0.3, len(even)) / 600,
        "two rates": np.concatenate((even[:2400], even[2400::3])),
    }.get(times, even)
    y = sum(peak(taken) for peak in THREE) + SIGMA_AT_SN_1000 * noise(len(taken), 1)
    assert_true(THREE, integrate(np.round(taken, 3) if times == "rounded" else taken, y))


@pytest.mark.parametrize(("points", "count"), [(60, 1), (150, 5), (300, 8), (600, 14), (3000, 35)])
def test_a_short_trace_that_is_all_peaks(points, count):
    apart_min = points / count / 60
    row = [TruePeak((k + 0.5) * apart_min, 100, apart_min / 10.5, 0.3) for k in range(count)]
    t_min = np.arange(points) / 60
    peaks = integrate(t_min, sum(peak(t_min) for peak in row) + t_min + SIGMA_AT_SN_1000 * noise(points, 1))
    assert len(peaks) == count
    assert max(abs(peak.error(peaks)) for peak in row) < 0.5


def test_fused_peaks_share_a_baseline_and_a_drop_line():
    pair = [TruePeak(4), TruePeak(4.11)]
    first, second = peaks = integrate(*trace(pair))
    assert (first.flags, second.flags) == (("fused",), ("fused",))
    assert first.end_min == second.start_min == pytest.approx(4.055, abs=0.002)
    assert first.baseline_end == pytest.approx(0, abs=0.05)
    assert max(abs(peak.error(peaks)) for peak in pair) < 1
    assert first.tailing is None
    assert second.peak_to_valley == pytest.approx(100.1 / (2 * pair[0](4.055)), rel=0.01)


@pytest.mark.parametrize(("centre_min", "height"), [(4.9, 100), (5.3, 50), (5.6, 10), (6.0, 5)])
def test_a_rider_on_a_tail_is_skimmed(centre_min, height):
    parent, rider = TruePeak(4, 2000, 0.06, 4), TruePeak(centre_min, height)
    peaks = integrate(*trace([parent, rider], minutes=10))
    assert rider.among(peaks).flags == ("skimmed",)
    assert -16 < rider.error(peaks) < 0  # a tangent passes above a tail; a drop line would add 60% and more
    assert abs(parent.error(peaks)) < 0.5


def test_resolution_is_to_the_preceding_peak():
    first, second = integrate(*trace([TruePeak(4), TruePeak(4.3)]))
    assert first.resolution_half_height is first.resolution_tangent is None
    assert second.resolution_tangent == pytest.approx(0.3 / (4 * 0.03), rel=0.005)
    assert second.resolution_half_height == pytest.approx(1.18 * 0.3 / (2 * 2.3548 * 0.03), rel=0.005)


@pytest.mark.parametrize("seed", range(5))
def test_a_peak_at_the_limit_of_quantitation_is_found(seed):
    peak = TruePeak(4, 1, tau=0.5)
    (found,) = integrate(*trace([peak], sigma=1 / 30, seed=seed))
    assert abs(peak.error([found])) < 8
    assert found.signal_to_noise == pytest.approx(10, rel=0.2)


@given(
    points=st.integers(300, 30_000),
    filter_points=st.sampled_from([0, 1, 3]),
    step=st.sampled_from([1e-9, 1, 3]),
    drift=st.floats(-0.01, 0.01),
    seed=st.integers(0, 1000),
)
def test_noise_alone_gives_no_peak(points, filter_points, step, drift, seed):
    y = noise(points, seed, filter_points) + drift * np.arange(points)
    assert integrate(np.arange(points) / 600, np.round(y / step) * step) == []


@pytest.mark.parametrize("clip_level", [None, 60])
def test_a_clipped_peak_is_flagged(clip_level):
    t_min, y = trace([TruePeak(2, 50), TruePeak(4)])
    peaks = integrate(t_min, np.minimum(y, 60), clip_level=clip_level)
    assert [peak.flags for peak in peaks] == [(), ("clipped",)]
    assert peaks[1].rt_min == pytest.approx(4, abs=0.002)


def test_a_peak_with_too_few_points_is_flagged():
    peaks = integrate(*trace([TruePeak(2, sigma_min=0.02), TruePeak(5, sigma_min=0.1)], rate_hz=1))
    assert [peak.flags for peak in peaks] == [("few_points",), ()]


def test_a_peak_that_the_end_of_the_run_cuts_is_flagged():
    assert [peak.flags for peak in integrate(*trace([TruePeak(4), TruePeak(7.96)]))] == [(), ("cut_off",)]


@pytest.mark.parametrize("y", [[], [1.0], [0, 1, 0], [5.0] * 100])
def test_too_short_or_flat_has_no_peak(y):
    assert integrate(np.arange(len(y)), y) == []


@pytest.mark.parametrize(
    ("t_min", "y", "cause"),
    [
        ([0, 1], [1], "2 times, 1 values"),
        ([0, 1, 1], [1, 2, 3], "1 min follows 1 min at point 3"),
        ([0, 1], [1, np.nan], "value of point 2 is not finite"),
        ([[0, 1]], [[1, 2]], "flat list"),
    ],
)
def test_bad_input_names_its_cause(t_min, y, cause):
    with pytest.raises(ValueError, match=cause):
        integrate(t_min, y)
