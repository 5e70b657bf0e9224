"""Draw the baselines: each peak's own where it stands free, and a common one with drop lines under fused peaks."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from monitor.integration.apexes import Apexes
from monitor.integration.feet import find_feet
from monitor.integration.noise import Noise
from monitor.integration.trace import Floats, Indices, Mask, Signal

_CROSSING_SIGMAS = 2.0  # the signal may lie this far under a baseline
_ANCHOR = 0.2  # a foot's level is averaged over this share of its distance from the apex, to each side
_PRECISION = 1e-4  # of the height: averaging beyond this only lifts a level that lies in a bend
_RESOLVED = 1.5  # the resolution at which a valley can reach the baseline
_CLEAR = (2.0, 3.0)  # widths from the apex at which a usual front and tail have come down
_CUT_OFF = 0.02  # of the height: a flank that loses this much in one width has not come down yet


class Anchor(NamedTuple):
    at: int
    level: float


@dataclass(frozen=True, slots=True)
class Stretch:
    """A straight piece of baseline, and the peaks that stand on it."""

    start: Anchor
    end: Anchor
    peaks: range

    @property
    def slope(self) -> float:
        return (self.end.level - self.start.level) / (self.end.at - self.start.at)

    def level(self, at: float) -> float:
        return self.start.level + self.slope * (at - self.start.at)

    def levels(self, start: int, end: int) -> Floats:
        return self.level(start) + self.slope * np.arange(end - start + 1.0)


class Baselines:
    """The baselines under the apexes of a signal. Gap k lies before peak k, and side 0 is a peak's front."""

    def __init__(
        self,
        signal: Signal,
        apexes: Apexes,
        noise: Noise,
        valley_to_valley: Callable[[float], bool],
        skimmed: Mask | None = None,
    ) -> None:
        self.signal = signal
        self.feet = feet = find_feet(signal, apexes, noise, skimmed)
        self.at: list[int] = apexes.at.tolist()
        self.foot: list[list[int]] = feet.at.tolist()
        self.width: list[float] = feet.width.tolist()
        self.height: list[float] = feet.height.max(axis=1).tolist()
        self._slack: list[float] = (_CROSSING_SIGMAS * noise.over(2 * feet.width)).tolist()

        valleys, tails, fronts = apexes.valleys[1:-1], feet.at[:-1, 1], feet.at[1:, 0]
        self.walks_meet: list[bool] = [False, *(tails >= fronts).tolist(), False]
        # A broad neighbour's walk may pass over a peak that came down long before the valley.
        at_valley = (tails + feet.width[:-1] >= valleys) & (fronts - feet.width[1:] <= valleys)
        self._joined: list[bool] = [False, *((tails >= fronts) & at_valley).tolist(), False]
        self._valley_to_valley = valley_to_valley

        enough = (noise.fast / (_PRECISION * np.maximum(self.height, noise.fast))) ** 2
        self._enough: list[float] = enough.tolist()
        reach = np.minimum(np.minimum(feet.width[1:], feet.width[:-1]) / 8, np.maximum(enough[1:], enough[:-1]))
        levels = signal.mean(valleys, reach.astype(np.intp))
        self._valleys = dict(enumerate(map(Anchor, valleys.tolist(), levels.tolist()), start=1))
        # Two flanks that overlap bend their valley by more than they raise it, so the bend bounds the overlap.
        width = (feet.width[1:] + feet.width[:-1]) / 2
        # On a sloping baseline the valley lies in one peak's foot, so the signal may come to rest beside it.
        earliest, latest = apexes.at[:-1] + _CLEAR[1] * feet.width[:-1], apexes.at[1:] - _CLEAR[0] * feet.width[1:]
        clear = np.where(earliest < latest, np.clip(valleys, earliest, latest), valleys).astype(np.intp)
        lag = np.maximum(width / 2, 1).astype(np.intp)
        bend = np.maximum(np.minimum(_bend(signal, valleys, lag), np.abs(_bend(signal, clear, lag))), noise.fast)
        resolved = 1.18 * np.diff(apexes.at) / (2 * width) > _RESOLVED
        self.overlap: list[float] = [np.inf, *np.where(resolved, bend, np.inf).tolist(), np.inf]

    def stretches(self, peaks: range) -> Iterator[Stretch]:
        """The baseline under these peaks, in order. Where they are joined to others it ends in the valley."""
        cuts = [k for k in peaks[1:] if not self._joined[k] or self._valley_to_valley(self._valleys[k].at)]
        for first, stop in pairwise([peaks.start, *cuts, peaks.stop]):
            start, end = self._anchor(first, 0), self._anchor(stop - 1, 1)
            # Where the trace ends on a flank, the baseline is carried on level from the other side.
            lower = min(start.level, end.level)
            if self.cut_off(first, 0):
                start = Anchor(start.at, lower)
            if self.cut_off(stop - 1, 1):
                end = Anchor(end.at, lower)
            yield from self._pinned(Stretch(start, end, range(first, stop)))

    def drop_lines(self, stretch: Stretch) -> list[int]:
        """The limits of the peaks on a stretch: its two ends, and the lowest point between each two peaks."""
        limits = [stretch.start.at]
        for a, b in pairwise(stretch.peaks):
            between = np.arange(self.at[a] + 1, self.at[b])
            level = self.signal.mean(between, int(min(self.width[a], self.width[b]) / 8))
            limits.append(int(between[(level - stretch.slope * between).argmin()]))
        return [*limits, stretch.end.at]

    def cut_off(self, k: int, side: int) -> bool:
        """Whether the trace ends on this flank of peak k while that is still on its way down."""
        edge = self.foot[k][side]
        if edge != side * self.signal.last or self.feet.found[k, side]:
            return False
        inward, distance = 1 - 2 * side, abs(edge - self.at[k])
        if distance < 2 * self.width[k] and self.feet.height[k, side] < self.height[k] / 2:
            return True
        reach, step = distance // 16, max(distance // 4, 1)
        outer = edge + inward * reach
        fall = self.signal.level(outer + inward * step, reach) - self.signal.level(outer, reach)
        return fall > self._slack[k] and fall * self.width[k] / step > _CUT_OFF * self.height[k]

    def _anchor(self, k: int, side: int) -> Anchor:
        gap, foot, outward = k + side, self.foot[k][side], 2 * side - 1
        if self.walks_meet[gap] and (foot - self._valleys[gap].at) * outward >= 0:
            return self._valleys[gap]
        reach = int(min(_ANCHOR * abs(foot - self.at[k]), self._enough[k]))
        if not self.feet.found[k, side] and not self.cut_off(k, side):
            reach = min(reach // 2, int(self.width[k] / 2))
            foot -= reach * outward  # make room for an average at the end of the trace
        return Anchor(foot, self.signal.level(foot, reach))

    def _pinned(self, whole: Stretch) -> Iterator[Stretch]:
        """Break a baseline wherever the signal sinks under it, or comes to rest above it."""
        own = slice(whole.peaks.start, whole.peaks.stop)
        at, level = self.feet.path_at[own].ravel(), self.feet.path_level[own].ravel()
        if valleys := [self._valleys[gap] for gap in whole.peaks[1:]]:
            at, level = np.append(at, [v.at for v in valleys]), np.append(level, [v.level for v in valleys])
        slack = min(self._slack[own])
        pending = [(whole, at, level)]
        while pending:
            stretch, at, level = pending.pop()
            start, end, peaks = stretch.start, stretch.end, stretch.peaks
            between = (at > start.at) & (at < end.at)
            at, level = at[between], level[between]
            under = start.level + stretch.slope * (at - start.at) - level
            if len(at) and under[deepest := under.argmax()] > slack:
                pin = Anchor(int(at[deepest]), float(level[deepest]))
            elif resting := self._resting_valley(stretch):
                pin = resting
            else:
                yield stretch
                continue
            if later := [k for k in peaks if self.at[k] > pin.at]:
                pending.append((Stretch(pin, end, range(later[0], peaks.stop)), at, level))
            if earlier := [k for k in peaks if self.at[k] < pin.at]:
                pending.append((Stretch(start, pin, range(peaks.start, earlier[-1] + 1)), at, level))

    def _resting_valley(self, stretch: Stretch) -> Anchor | None:
        """The valley that stands highest beyond what its two peaks explain. The baseline must have risen there."""
        most, pin = 1.0, None
        for gap in stretch.peaks[1:]:
            valley = self._valleys[gap]
            below = stretch.level(valley.at)
            if (times := (valley.level - below) / self.overlap[gap]) > most:
                # Part of the way at first, so that areas do not jump between near-identical injections.
                most, pin = times, Anchor(valley.at, below + (valley.level - below) * min(times - 1, 1))
        return pin


def _bend(signal: Signal, at: Indices, lag: Indices) -> Floats:
    before, middle, after = signal.mean(at + np.array([[-1], [0], [1]]) * lag, lag // 4)
    bend: Floats = before + after - 2 * middle
    return bend
