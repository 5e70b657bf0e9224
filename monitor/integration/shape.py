"""Measure the apex and the widths of one peak, in samples."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from monitor.integration.trace import Floats

_MOST_POINTS = 40  # across the steeper half of a peak; more are bunched, which keeps the cost linear


@dataclass(frozen=True, slots=True)
class Shape:
    """A pair is the distance from the apex to the front and to the back, if the peak falls so far on both sides."""

    apex: float
    height: float
    at_half: tuple[float, float] | None
    at_tenth: tuple[float, float] | None
    at_twentieth: tuple[float, float] | None
    tangent_width: float | None
    flat_top: bool


def measure_shape(net: Floats, origin: int, start: int, end: int, sigma: float) -> Shape | None:
    """The shape of the peak from `start` to `end`, or None if it has no apex there.

    `net` is the signal less its baseline, from `origin` on. Samples outside the limits only steady the smoothing.
    """
    start, end = start - origin, end - origin
    own = net[start : end + 1]
    top = float(own.max())
    if top <= 0:
        return None
    upper = np.flatnonzero(own > top / 2)
    crown = np.flatnonzero(own >= top - max(0.01 * top, 5 * sigma))
    middle = (crown[0] + crown[-1]) / 2
    half_width = max(float(min(middle - upper[0], upper[-1] - middle)), 0) + 0.5
    # A Gaussian's top 1% is an eighth as wide as its top half, and that of two merged ones under two fifths.
    flat_top = len(crown) > max(0.45 * len(upper), 3) and top > 200 * sigma and float(max(own[0], own[-1])) < top / 2

    bunch = int(half_width / _MOST_POINTS) + 1
    if bunch > 1:
        net = net[: len(net) // bunch * bunch].reshape(-1, bunch).mean(axis=1)
    shift = (bunch - 1) / 2
    # Smoothing over the steeper half's width biases a Gaussian by about 0.1%. A quieter peak needs less.
    reach = half_width / bunch * min(max(0.9 * (300 * sigma / top) ** 0.2, 0.3), 1.5)
    smooth = _smoothed(net, 0 if flat_top else round(reach))
    first = start // bunch
    z = smooth[first : end // bunch + 1]
    i = int(z.argmax())
    if not 0 < i < len(z) - 1 or z[i] <= 0:
        return None
    apex, height = _summit(z, i)
    if flat_top:
        level = np.flatnonzero(own >= top - 6 * sigma)
        middle = int(level[0] + level[-1]) / 2
        apex, height = (start + middle - shift) / bunch - first, float(z[i])
    front, back = z[i::-1], z[i:]

    def widths(share: float) -> tuple[float, float] | None:
        a, b = _crossing(front, share * height), _crossing(back, share * height)
        if a is None or b is None or not -a < apex - i < b:
            return None
        return (a + apex - i) * bunch, (b - apex + i) * bunch

    at_half = widths(0.5)
    feet = (_tangent_foot(front), _tangent_foot(back))
    return Shape(
        apex=float(origin + (first + apex) * bunch + shift),
        height=height,
        at_half=at_half,
        at_tenth=widths(0.1),
        at_twentieth=widths(0.05),
        tangent_width=None if at_half is None or feet[0] is None or feet[1] is None else (feet[0] + feet[1]) * bunch,
        flat_top=flat_top,
    )


def _smoothed(y: Floats, reach: int) -> Floats:
    if reach < 3 or len(y) <= 2 * reach:
        return y
    smooth = y.copy()
    smooth[reach:-reach] = np.correlate(y, _kernel(reach))
    return smooth


@cache
def _kernel(reach: int) -> Floats:
    """Savitzky-Golay weights of the fourth degree, tapered so that the slope is smooth too."""
    x = np.arange(-reach, reach + 1) / (reach + 1)
    taper = np.sqrt(1 - x**2)
    weights: Floats = np.linalg.pinv(np.vander(x, 5, increasing=True) * taper[:, None])[0] * taper
    return weights


def _summit(z: Floats, i: int) -> tuple[float, float]:
    """The position and value of the maximum of the polynomial through the samples around z[i]."""
    b, c, d = z[i - 1 : i + 2].tolist()
    slope, bend, third, fourth = (d - b) / 2, b - 2 * c + d, 0.0, 0.0
    if bend >= 0:
        return i, c
    x = -slope / bend
    if 2 <= i < len(z) - 2:
        a, e = float(z[i - 2]), float(z[i + 2])
        third, fourth = (e - a) / 2 - (d - b), a + e - 4 * (b + d) + 6 * c
        slope, bend = slope - third / 6, bend - fourth / 12
        for _ in range(2):
            if (curve := bend + x * (third + x * fourth / 2)) < 0:
                x = min(max(x - (slope + x * (bend + x * (third / 2 + x * fourth / 6))) / curve, -0.9), 0.9)
    return i + x, c + x * (slope + x * (bend / 2 + x * (third / 6 + x * fourth / 24)))


def _crossing(flank: Floats, level: float) -> float | None:
    """Where a flank, read from the apex outward, first falls to `level`."""
    j = int((flank <= level).argmax())
    if j == 0:
        return None
    b, c = float(flank[j - 1]), float(flank[j])
    x = (b - level) / (b - c)
    if 2 <= j < len(flank) - 1:
        # A straight line between samples would widen the foot, so correct it toward the cubic through four.
        near, far = float(flank[j - 2]) - 2 * b + c, b - 2 * c + float(flank[j + 1])
        for _ in range(2):
            sag = x * (1 - x) * ((2 - x) * near + (1 + x) * far) / 6
            x = min(max((b - level - sag) / (b - c), 0.0), 1.0)
    return j - 1 + x


def _tangent_foot(flank: Floats) -> float | None:
    """Where the tangent at the steepest point of a flank meets the baseline."""
    falls = flank[:-1] - flank[1:]
    j = int(falls.argmax())
    if not 0 < j < len(falls) - 1:
        return None
    before, fall, after = falls[j - 1 : j + 2].tolist()
    bend = before - 2 * fall + after
    x = (before - after) / (2 * bend) if bend < 0 else 0.0
    # A difference is the slope averaged over one step, which is short of the steepest by a 24th of its bend.
    steepest = fall - bend * x * x / 2 - bend / 24
    level = float(flank[j]) - fall / 2 + (after - before) / 16 - fall * x
    return j + 0.5 + x + level / steepest if steepest > 0 else None
