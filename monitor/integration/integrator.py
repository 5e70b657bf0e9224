"""The integrator's two entrances: a whole trace, or a trace in chunks."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from monitor.integration.peak import Flag, Peak
from monitor.integration.settings import IntegrationSettings

VERSION = "0"
Array = NDArray[np.float64]


def _checked(t_min: ArrayLike, y: ArrayLike) -> tuple[Array, Array]:
    t, v = np.asarray(t_min, dtype=float), np.asarray(y, dtype=float)
    if t.ndim != 1 or t.shape != v.shape:
        raise ValueError("times and values must be two lists of the same length")
    if not (np.isfinite(t).all() and np.isfinite(v).all()):
        raise ValueError("times and values must be finite")
    if (np.diff(t) <= 0).any():
        raise ValueError("times must rise")
    return t, v


def integrate(
    t_min: ArrayLike, y: ArrayLike, settings: IntegrationSettings | None = None, *, clip_level: float | None = None
) -> list[Peak]:
    """The peaks of one trace, in order of retention time."""
    from scipy.signal import find_peaks, peak_widths, savgol_filter

    t, v = _checked(t_min, y)
    settings = settings or IntegrationSettings()
    if len(v) < 16 or np.ptp(v) == 0:
        return []
    d = np.diff(v)
    noise = max(float(np.median(np.abs(d - np.median(d)))) * 1.05, 1e-5 * float(np.ptp(v)))
    apexes, _ = find_peaks(v, prominence=settings.threshold or 12 * noise)
    if not len(apexes):
        return []
    smooth = savgol_filter(v, max(int(peak_widths(v, apexes)[0].min() / 2) | 1, 5), 4)
    _, _, lefts, rights = peak_widths(smooth, apexes := find_peaks(smooth, prominence=12 * noise)[0])
    valleys = [0, *(a + int(np.argmin(smooth[a:b])) for a, b in zip(apexes, apexes[1:], strict=False)), len(v) - 1]
    peaks: list[Peak] = []
    for k, apex in enumerate(apexes):
        lo = max(int(apex - 4 * (apex - lefts[k])), valleys[k])
        hi = min(int(apex + 7 * (rights[k] - apex)) + 1, valleys[k + 1])
        x, i = t[lo : hi + 1], apex - lo
        net = smooth[lo : hi + 1] - np.linspace(smooth[lo], smooth[hi], len(x))
        height, area = float(net[i]), float(np.trapezoid(net, x)) * 60
        if not 0 < i < len(x) - 1 or height <= settings.min_height or area <= settings.min_area:
            continue
        slope = np.gradient(net, x)
        rt = float(x[i] + (x[i + 1] - x[i]) * slope[i] / (slope[i - 1] - slope[i + 1] or math.inf) * 2)
        levels = np.array([0.5, 0.1, 0.05]) * height
        a = rt - np.interp(levels, np.maximum.accumulate(net[: i + 1]), x[: i + 1])
        b = np.interp(levels, np.maximum.accumulate(net[i:][::-1]), x[i:][::-1]) - rt
        up, down = np.argmax(slope), np.argmin(slope)
        half = float(a[0] + b[0])
        tangent = float(x[down] - net[down] / slope[down] - x[up] + net[up] / slope[up])
        last = peaks[-1] if peaks else None
        flags: list[Flag] = ["cut_off"] if hi == len(v) - 1 else []
        if clip_level is not None and v[apex] >= clip_level:
            flags.append("clipped")
        peaks.append(
            Peak(
                rt, area, height, float(x[0]), float(x[-1]), float(smooth[lo]), float(smooth[hi]),
                half, tangent, float((a[2] + b[2]) / (2 * a[2])), float(b[1] / a[1]),
                5.54 * (rt / half) ** 2, 16 * (rt / tangent) ** 2,
                1.18 * (rt - last.rt_min) / (half + (last.width_half_min or 0)) if last else None,
                2 * (rt - last.rt_min) / (tangent + (last.width_tangent_min or 0)) if last else None,
                height / (3 * noise), None, tuple(flags),
            )
        )  # fmt: skip
    return peaks


class Integrator:
    """Integrates a trace as it arrives."""

    def __init__(self, settings: IntegrationSettings | None = None, *, clip_level: float | None = None) -> None:
        self._settings, self._clip_level = settings, clip_level
        self._t: list[float] = []
        self._y: list[float] = []
        self._looked = 0
        self._settled_min = -math.inf

    @property
    def settled_min(self) -> float:
        """Every peak with its apex before this time has been reported by `feed`."""
        return self._settled_min

    def feed(self, t_min: ArrayLike, y: ArrayLike) -> list[Peak]:
        """Take the next samples, and return the peaks that have newly closed."""
        t, v = _checked(t_min, y)
        self._t += t.tolist()
        self._y += v.tolist()
        if len(self._t) <= self._looked * 1.02 + 8:
            return []
        self._looked = len(self._t)
        closed = []
        for peak in self.finish():
            if peak.rt_min > self._settled_min:
                if peak.end_min + (peak.width_half_min or 0) >= self._t[-1]:
                    break
                closed.append(peak)
                self._settled_min = peak.end_min
        return closed

    def finish(self) -> list[Peak]:
        """The final table."""
        return integrate(self._t, self._y, self._settings, clip_level=self._clip_level)
