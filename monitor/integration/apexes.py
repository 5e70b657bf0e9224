"""Find the maxima that stand clear of the noise."""

from dataclasses import dataclass

import numpy as np

from monitor.integration.noise import Noise, local_noise
from monitor.integration.trace import SIDES, Floats, Indices, Mask, ladder

SIGMAS = 12.0
"""How far a maximum must stand above its valleys. Noise alone spans up to 10σ in a long trace."""

NOISE_WIDTHS = 5.0
"""A peak is held against the noise in stretches of this many of its widths."""

_CROWDED = 6.0  # maxima nearer than this many widths, on average, have no baseline between them
_NOTCH = 0.05  # of the height


@dataclass(frozen=True, slots=True)
class Apexes:
    """Maxima in order, each between two valleys."""

    at: Indices
    valleys: Indices  # one more than there are maxima
    rise: Floats  # above the higher valley
    width: Floats  # at half the rise
    threshold: Floats  # the rise that was asked of each

    def only(self, kept: Mask, y: Floats) -> "Apexes":
        return Apexes(
            self.at[kept], _valleys(y, self.at[kept]), self.rise[kept], self.width[kept], self.threshold[kept]
        )


def find_apexes(y: Floats, noise: Noise, threshold: float | None) -> Apexes:
    """`threshold` replaces the rise that the noise would ask for."""
    at, valleys = _turning_points(y)
    least = threshold or SIGMAS * noise.fast
    tops, lows = y[at], y[valleys]
    while len(at) and (weak := _weak(tops, lows, least)).any():
        keep = np.flatnonzero(~weak)
        at, tops, lows = at[keep], tops[keep], np.minimum.reduceat(lows, np.append(0, keep + 1))
    # What is left clears the fast noise. Now that each has a width, it must clear the noise of that time scale too.
    local = local_noise(y, at)
    while True:
        rise = tops - np.maximum(lows[:-1], lows[1:])
        width = _widths(y, at, tops - rise / 2)
        asked = SIGMAS * np.maximum(noise.over(NOISE_WIDTHS * width), local)
        if threshold:
            asked[:] = threshold
        weak = _weak(tops, lows, asked)
        if not weak.any():
            weak = _notched(at, tops, lows, width)
        if not weak.any():
            return Apexes(at, _valleys(y, at), rise, width, asked)
        keep = np.flatnonzero(~weak)
        at, tops, local = at[keep], tops[keep], local[keep]
        lows = np.minimum.reduceat(lows, np.append(0, keep + 1))


def _turning_points(y: Floats) -> tuple[Indices, Indices]:
    rising = np.concatenate(([False], y[1:] > y[:-1], [True]))
    turns = np.flatnonzero(rising[1:] != rising[:-1])
    return turns[1::2], turns[::2]


def _weak(tops: Floats, lows: Floats, least: Floats | float) -> Mask:
    """The maxima from which a higher one, or an end of the trace, is reached without falling by `least`."""
    next_is_higher = tops[1:] > tops[:-1]
    front, back = tops - lows[:-1] < least, tops - lows[1:] < least
    front[1:] &= ~next_is_higher
    back[:-1] &= next_is_higher
    return front | back


def _notched(at: Indices, tops: Floats, lows: Floats, width: Floats) -> Mask:
    """The lesser maxima on the ragged top of one peak, as a detector gives near the end of its range."""
    weak = np.zeros(len(at), dtype=bool)
    band = _NOTCH * (tops - lows[:-1])
    for first in np.flatnonzero(tops - lows[1:] < band).tolist():
        last = first
        while last + 1 < len(at) and max(tops[first] - lows[last + 1], tops[last + 1] - tops[first]) < band[first]:
            last += 1
        top = slice(first, last + 1)
        falls_again = _NOTCH * (tops[last] - lows[last + 1 : last + 4].min()) > band[first] / 3
        if falls_again and at[last] - at[first] < _CROWDED * width[top].sum():
            weak[top] = True
            weak[first + tops[top].argmax()] = False
    return weak


def _widths(y: Floats, at: Indices, level: Floats) -> Floats:
    rungs = ladder(len(y))
    below = y.take(at[:, None, None] + SIDES[:, None] * rungs, mode="clip") <= level[:, None, None]
    widths: Floats = (rungs[below.argmax(axis=2)] - 0.5).sum(axis=1)
    return widths


def _valleys(y: Floats, at: Indices) -> Indices:
    edges = [0, *at.tolist(), len(y)]
    return np.array([edges[k] + int(y[edges[k] : edges[k + 1]].argmin()) for k in range(len(edges) - 1)])
