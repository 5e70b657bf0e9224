"""How much of a trace is integrated for good, whatever follows it."""

import numpy as np

from monitor.integration.apexes import SIGMAS
from monitor.integration.baseline import Baselines, Stretch
from monitor.integration.feet import LOOK_AHEAD
from monitor.integration.noise import BLOCK, Noise, local_noise
from monitor.integration.trace import Floats

_LEVEL = 0.01  # of the height: a peak that ends no higher than this above its start is not on a shoulder
_AT_REST = 0.002  # of the height: a baseline that moves by this much moves an area by under 0.5%


def closed_until(baselines: Baselines, stretches: list[Stretch]) -> tuple[int, bool]:
    """The end of the last peak that later samples will leave as it is, and whether no peak follows it."""
    for stretch in reversed(stretches):
        limits = baselines.drop_lines(stretch)
        for k, end in zip(reversed(stretch.peaks), reversed(limits), strict=False):
            if _closed(baselines, stretch, k):
                return end, k == len(baselines.at) - 1
    return 0, False


def _closed(baselines: Baselines, stretch: Stretch, k: int) -> bool:
    lowest = min(baselines.height[stretch.peaks.start : k + 1])
    if baselines.overlap[k + 1] < _AT_REST * lowest:
        return True
    if k != stretch.peaks[-1]:
        return False
    at = baselines.at[k]
    walked = min(baselines.foot[k][1], stretch.end.at + 2 * baselines.width[k]) - at
    if baselines.signal.last - at > LOOK_AHEAD * walked:
        return not baselines.walks_meet[k + 1] or baselines.at[k + 1] - at > LOOK_AHEAD * walked
    came_down = stretch.end.level - stretch.start.level < _LEVEL * baselines.height[k]
    return bool(came_down and baselines.feet.found[k, 1] and not baselines.walks_meet[k + 1])


def quiet_until(y: Floats, start: int, noise: Noise, threshold: float | None) -> int:
    """With no apex found after `start`, the first position where one may yet turn out to be."""
    lag = max(len(y) // 16, 1)
    drifts = np.sort(y[lag::lag] - y[:-lag:lag])
    rest = y[start:] - drifts[len(drifts) // 2] / lag * np.arange(len(y) - start)
    # In a short trace a peak can pass for noise, so the least of the estimates is the safe one here.
    sigma = min(noise.fast, max(float(local_noise(y, np.array([len(y)]))[0]), noise.floor))
    highest_later = np.maximum.accumulate(rest[::-1])[::-1]
    rises = np.flatnonzero(highest_later - rest > min(threshold or np.inf, 0.75 * SIGMAS * sigma))
    if len(rises) and highest_later[rises[-1]] - rest[-1] < 2 * (threshold or SIGMAS * noise.sigmas[-1]):
        return max(start + int(rises[-1]) - BLOCK // 4, start)
    return max(len(y) - BLOCK // 4, start)
