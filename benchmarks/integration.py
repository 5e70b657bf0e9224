"""The integrator's speed and its truth, on made-up traces.

python -m benchmarks.integration
"""

import time
from collections.abc import Callable

import numpy as np

from monitor.integration import Integrator, integrate
from tests.monitor.integration.made_up import SIGMA_AT_SN_1000, TruePeak, noise, trace

TRIALS = 1000


def long_trace(points: int, rate_hz: float) -> tuple[np.ndarray, np.ndarray]:
    """A tailing peak every 75 s on a drifting baseline."""
    rng = np.random.default_rng(1)
    t_min = np.arange(points) / rate_hz / 60
    y = 0.1 * t_min + 0.02 * noise(points, 1)
    for centre in np.arange(0.8, t_min[-1] - 0.7, 1.25):
        near = slice(*t_min.searchsorted((centre - 0.5, centre + 1)))
        y[near] += TruePeak(centre, 10 ** rng.uniform(1.3, 2.8), rng.uniform(0.025, 0.04), rng.uniform(0.3, 1.3))(
            t_min[near]
        )
    return t_min, y


def cpu_s(work: Callable[..., object], *arguments: object) -> float:
    began = time.process_time()
    work(*arguments)
    return time.process_time() - began


def feed(t_min: np.ndarray, y: np.ndarray) -> None:
    integrator = Integrator()
    for i in range(0, len(y), 10):
        integrator.feed(t_min[i : i + 10], y[i : i + 10])


def speed() -> None:
    for points in (18_000, 180_000, 1_800_000):
        whole = long_trace(points, rate_hz=20)
        print(f"{points:9,} points at once: {1000 * min(cpu_s(integrate, *whole) for _ in range(9)):6.1f} ms")
    for minutes in (10, 100):
        share = cpu_s(feed, *long_trace(minutes * 6000, rate_hz=100)) / (60 * minutes)
        print(f"{minutes:3} min at 100 Hz, fed 10 points at a time: {share:.2%} of a core")


def truth() -> None:
    rng = np.random.default_rng(1)
    errors: dict[str, list[float]] = {name: [] for name in ("area", "plates_half_height", "plates_tangent", "tailing")}
    false_peaks = 0
    for seed in range(TRIALS):
        peak = TruePeak(4, 100, rng.uniform(0.02, 0.1), rng.uniform(-1.5, 3))
        noisy = {"sigma": SIGMA_AT_SN_1000, "filter_points": rng.choice([0, 2]), "seed": seed}
        run = {"minutes": 12, "rate_hz": rng.choice([5, 20, 100]), "drift": rng.uniform(-20, 20)}
        peaks = integrate(*trace([peak], **run, **noisy))
        false_peaks += len(peaks) - 1 + len(integrate(*trace([], **run, **noisy)))
        for name, found in errors.items():
            found.append(abs(peak.error(peaks, name)))
    for name, found in errors.items():
        print(f"{name:19} error at S/N 1000: median {np.median(found):.2f}%, worst {max(found):.2f}%, of {TRIALS}")
    print(f"false peaks in those traces, and in {TRIALS} of noise alone: {false_peaks}")


if __name__ == "__main__":
    speed()
    truth()
