"""The noise of a trace at each time scale, and the removal of spikes."""

from dataclasses import dataclass, replace

import numpy as np

from monitor.integration.trace import Floats, Indices

BLOCK = 16
"""Samples in a block. Longer stretches are thinned to as many, which leaves their scatter as it is."""

_MOST_BLOCKS = 96
_QUIET_SHARE = 0.25  # the share of a trace that is taken to be free of peaks
_QUIET_BIAS = 0.85  # that quantile of the blocks' scatter, for normal noise of σ = 1
_QUIET_SPREAD = 4.0  # if the very quietest blocks are this much quieter still, peaks fill more than that share
_EVEN_SPREAD = 20.0  # and if the loudest is no more than this much louder, nothing stands out
_FEWEST_STRETCHES = 5  # longer stretches than this many to the trace would all hold a peak
_MOST_GROWTH = 50.0  # slow scatter this far above the fast scatter is peaks, not noise,
_MOST_JUMP = 8.0  # and so is scatter this far above its steady growth
_GROUND_SPREAD = 10.0  # noise is under this many times the spread of the lowest values, which for normal noise is 1.1σ
_RESOLUTION = 2e-7  # of the signal's range: about what a 24-bit converter or a float32 resolves
_SPIKE_SIGMAS = 8.0
_LONGEST_SPIKE = 3

_LINE = np.linalg.qr(np.vander(np.arange(BLOCK), 2))[0]
_OFF_LINE = np.eye(BLOCK) - _LINE @ _LINE.T


@dataclass(frozen=True, slots=True)
class Noise:
    """The standard deviation about a straight line, in quiet stretches of each length.

    A detector's filter hides noise from short stretches, and wander shows only in long ones.
    """

    lengths: Floats
    sigmas: Floats  # never too low, so that noise makes no peak; in a crowded trace, peaks raise it
    quiet_sigmas: Floats  # never too high: without the sudden growth that comes when stretches reach the peaks
    floor: float  # what the signal's resolution alone explains

    @property
    def fast(self) -> float:
        return float(self.sigmas[0])

    def over(self, length: Floats | Indices) -> Floats:
        return np.interp(length, self.lengths, self.sigmas)

    def quiet(self, length: float) -> float:
        return float(np.interp(length, self.lengths, self.quiet_sigmas))

    def wander(self, length: Indices) -> Floats:
        """The part of the noise that averaging does not remove."""
        return np.interp(length, self.lengths, self._wander(self.quiet_sigmas))

    def averaged(self, count: int) -> "Noise":
        """The noise that is left in means of so many samples, with a margin since fast noise may not be white."""
        left = np.hypot(self._wander(self.sigmas), self.fast / count ** (1 / 3))
        return replace(self, sigmas=np.maximum(left, self.floor))

    def _wander(self, sigmas: Floats) -> Floats:
        return np.sqrt(np.maximum(sigmas**2 - self.fast**2, 0))


def measure_noise(y: Floats) -> Noise:
    strides = 2 ** np.arange(max((len(y) // (2 * BLOCK)).bit_length(), 1))[:, None]
    count = min(_MOST_BLOCKS, len(y) // 4)
    starts = np.arange(count) * (len(y) - 1 - (BLOCK - 1) * strides) // (count - 1)
    blocks = y[starts[..., None] + strides[..., None] * np.arange(BLOCK)]
    scatter = np.sort(np.linalg.norm(blocks @ _OFF_LINE, axis=2)) / np.sqrt(BLOCK - 2)
    floor = _resolution(y)
    # Where peaks leave no block free, their valleys still come down to one level, as those of noise do not.
    scatter = np.minimum(scatter, _GROUND_SPREAD * _ground_spread(y))
    usual, quietest = scatter[:, int(_QUIET_SHARE * count)], scatter[:, count // 32]
    sigmas = np.maximum.accumulate(np.maximum(np.minimum(usual, _QUIET_SPREAD * quietest) / _QUIET_BIAS, floor))
    quiet = _without_jumps(max(float(_roughness(blocks[0].reshape(1, count, BLOCK))[0]), floor), sigmas)
    lengths = BLOCK * strides[:, 0].astype(float)
    if len(sigmas) > 1 and sigmas[1] > 3 * sigmas[0] and scatter[0, -1] < _EVEN_SPREAD * usual[0]:
        # Smooth, and as restless in one place as in any other: heavily filtered noise, however large it grows.
        return Noise(lengths, np.maximum.accumulate(np.maximum(scatter[:, count // 2], floor)), sigmas, floor)
    sigmas = np.minimum(sigmas, np.minimum(_MOST_GROWTH * sigmas[0], _MOST_JUMP * quiet))
    fits = max(int(lengths.searchsorted(len(y) / _FEWEST_STRETCHES)), 1)
    return Noise(lengths[:fits], sigmas[:fits], np.minimum(quiet, sigmas)[:fits], floor)


def _ground_spread(y: Floats) -> float:
    """From the 5th to the 30th percentile, with the drift taken out."""
    thinned = y[:: max(len(y) // 1024, 1)]
    third = len(thinned) // 3
    drift = (np.sort(thinned[-third:])[third // 5] - np.sort(thinned[:third])[third // 5]) / (len(thinned) - third)
    level = np.sort(thinned - drift * np.arange(len(thinned)))
    return float(level[len(level) * 3 // 10] - level[len(level) // 20])


def _resolution(y: Floats) -> float:
    """The least noise to assume. A coarse converter can rest on one count for long, and still flicker."""
    steps = np.abs(y[1:] - y[:-1])
    least = _RESOLUTION * float(np.ptp(y))
    return max(least, float(np.where(steps > least * 1e-3, steps, np.inf).min()) / 3)


def _without_jumps(roughness: float, sigmas: Floats) -> Floats:
    """Wander sets in by degrees, so the growth from one octave to the next may at most be squared."""
    steady = [roughness, *sigmas.tolist()]
    for k in range(2, len(steady)):
        steady[k] = min(steady[k], steady[k - 1] * max(steady[k - 1] / steady[k - 2], 1.05) ** 2)
    return np.array(steady[1:])


def _roughness(stretches: Floats) -> Floats:
    """σ of the white noise in each entry of the first axis, from fourth differences, which leave little of a peak."""
    rough = np.sort(np.abs(np.diff(stretches, 4)).reshape(len(stretches), -1))
    sigmas: Floats = rough[:, rough.shape[1] // 2] / (0.674 * np.sqrt(70))
    return sigmas


def local_noise(y: Floats, at: Indices) -> Floats:
    """The sample-to-sample noise around each position, which on a tall peak or a gradient exceeds the baseline's."""
    count = min(4 * BLOCK, len(y))
    first = np.minimum(np.maximum(at - count // 2, 0), len(y) - count)
    return _roughness(y[first[:, None] + np.arange(count)]) if len(at) else np.empty(0)


def without_spikes(y: Floats, noise: Noise) -> Floats:
    """Bridge each excursion of a few samples that leaves its neighbours untouched, as no peak does."""
    least = _SPIKE_SIGMAS * noise.fast
    slope = y[1:] - y[:-1]
    first = np.flatnonzero(np.abs(slope[1:] - slope[:-1]) > least) + 2
    first = first[first < len(y) - _LONGEST_SPIKE - 2]
    for length in range(1, _LONGEST_SPIKE + 1):
        before, after = y[first - 1], y[first + length]
        across = (after - before) / (length + 1)
        kink = np.maximum(np.abs(before - y[first - 2] - across), np.abs(y[first + length + 1] - after - across))
        opening, closing = y[first] - before - across, y[first + length - 1] - after + across
        size = np.minimum(np.abs(opening), np.abs(closing))
        spike = (size > least) & (kink < np.maximum(0.05 * size, np.minimum(0.3 * size, 5 * noise.fast)))
        if spike.any():
            y = y.copy()
            for k in range(length):
                y[first[spike] + k] = before[spike] + (k + 1) * across[spike]
    return y
