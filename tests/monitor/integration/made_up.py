"""Made-up chromatograms whose true figures are known."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import log_ndtr

from monitor.integration import Integrator

SIGMA_AT_SN_1000 = 2 * 100 / 1000 / 6
"""For a height of 100: S/N is 2H/h, and noise spans 6σ."""


@dataclass(frozen=True)
class TruePeak:
    """A Gaussian with an exponential tail of `tau` σ, or with such a front if `tau` is negative."""

    centre_min: float
    height: float = 100.0
    sigma_min: float = 0.03
    tau: float = 0.0

    def __call__(self, t_min):
        return self.height * self._form(t_min) / self._fine[1].max()

    def _form(self, t_min):
        x = (t_min - self.centre_min) / self.sigma_min
        if abs(self.tau) < 0.01:
            return np.exp(-(x**2) / 2)
        rate, x = 1 / abs(self.tau), x * np.sign(self.tau)
        return np.exp(rate**2 / 2 - rate * x + log_ndtr(x - rate))

    @cached_property
    def _fine(self):
        t_min = self.centre_min + self.sigma_min * (8 + 14 * abs(self.tau)) * np.linspace(-1, 1, 60_001)
        return t_min, self._form(t_min)

    @cached_property
    def truth(self):
        """The figures of `Peak`, taken from the curve itself on a very fine grid."""
        t, y = self._fine[0], self._fine[1] / self._fine[1].max()
        top, slope = y.argmax(), np.gradient(y, t)
        rt = t[top]

        def halves(share):
            return rt - np.interp(share, y[:top], t[:top]), np.interp(share, y[:top:-1], t[:top:-1]) - rt

        front, back = (t[i] - y[i] / slope[i] for i in (slope.argmax(), slope.argmin()))
        return {
            "rt_min": rt,
            "area": self.height * np.trapezoid(y, t) * 60,
            "height": self.height,
            "width_half_min": sum(halves(0.5)),
            "tailing": sum(halves(0.05)) / (2 * halves(0.05)[0]),
            "asymmetry": halves(0.1)[1] / halves(0.1)[0],
            "plates_half_height": 5.54 * (rt / sum(halves(0.5))) ** 2,
            "plates_tangent": 16 * (rt / (back - front)) ** 2,
        }

    def among(self, peaks):
        """The one integrated peak that is this one."""
        (peak,) = (p for p in peaks if abs(p.rt_min - self.truth["rt_min"]) < self.truth["width_half_min"] / 3)
        return peak

    def error(self, peaks, figure="area"):
        """In per cent."""
        return 100 * (getattr(self.among(peaks), figure) / self.truth[figure] - 1)


def noise(count, seed, filter_points=0.0):
    """Normal noise of σ = 1, white or through a Gaussian filter."""
    rng = np.random.default_rng(seed)
    if not filter_points:
        return rng.normal(size=count)
    reach = int(4 * filter_points) + 1
    kernel = np.exp(-((np.arange(-reach, reach + 1) / filter_points) ** 2) / 2)
    return np.convolve(rng.normal(size=count + 2 * reach), kernel / np.linalg.norm(kernel), "valid")


def trace(peaks, *, minutes=8.0, rate_hz=10.0, sigma=0.01, filter_points=0.0, drift=0.0, seed=1):
    t_min = np.arange(round(minutes * 60 * rate_hz) + 1) / rate_hz / 60
    return t_min, sum(peak(t_min) for peak in peaks) + drift * t_min + sigma * noise(len(t_min), seed, filter_points)


def fed(t_min, y, chunk=10, settings=None):
    """The integrator after the whole trace, and each peak that `feed` reported with the time when it did."""
    integrator, reports = Integrator(settings), []
    for i in range(0, len(y), chunk):
        times = t_min[i : i + chunk]
        reports += [(peak, times[-1]) for peak in integrator.feed(times, y[i : i + chunk])]
    return integrator, reports
