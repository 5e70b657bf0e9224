"""From a trace to its peak table: the one algorithm behind live and offline work."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from monitor.integration.apexes import Apexes, find_apexes
from monitor.integration.baseline import Baselines, Stretch
from monitor.integration.dips import Dip, filled, find_dips
from monitor.integration.noise import BLOCK, measure_noise, without_spikes
from monitor.integration.peak import Flag, Peak
from monitor.integration.riders import find_riders
from monitor.integration.settings import EventKind, IntegrationSettings
from monitor.integration.settled import closed_until, quiet_until
from monitor.integration.shape import Shape, measure_shape
from monitor.integration.trace import Floats, Signal, evenly_spaced

FEWEST_POINTS = BLOCK
"""A shorter trace cannot tell a peak from noise."""

_FEW_POINTS = 5.0  # across the width at half height
_RAISED = 0.01  # of the height: a limit or a tangent this far above the baseline makes a peak fused or skimmed
_HUMP_WIDTHS = 10.0  # what rises and falls this much more slowly than a sizeable peak upon it is baseline
_SIZEABLE = 0.1  # of the hump's height
_NOISE_WIDTHS = 5.0  # the pharmacopoeias take the noise over at least this many widths at half height
_NOISE_RANGE = 6.0  # the range of normal noise, in σ


@dataclass(frozen=True, slots=True)
class _Found:
    """A peak in samples."""

    start: int
    end: int
    baseline: Stretch
    area: float
    shape: Shape
    width: float  # at half height, or an estimate if the peak does not fall so far
    sigma: float
    flags: frozenset[Flag]

    @property
    def apex(self) -> float:
        return self.shape.apex


class Table:
    """The integration of a checked trace of at least `FEWEST_POINTS` points that is not flat."""

    def __init__(self, t_min: Floats, y: Floats, settings: IntegrationSettings, clip_level: float | None) -> None:
        self._t_min, self._y, self._settings, self._clip_level = t_min, y, settings, clip_level
        self._step_min, y = evenly_spaced(t_min, y)
        self._start_min, self._offset = float(t_min[0]), float(y[0])
        y = y - self._offset  # sums keep their precision
        self._noise = measure_noise(y)
        self._signal = Signal(without_spikes(y, self._noise))

        apexes = self._apexes(self._signal)
        self._dips = find_dips(self._signal, apexes.valleys, self._noise, settings.threshold)
        # Data systems start a peak at the bottom of a dip that runs straight into it. Other dips are bridged.
        negative = self._during("negative_peaks")
        if bridged := [dip for dip in self._dips if not dip.meets_peak or negative(dip.bottom)]:
            self._signal = Signal(filled(self._signal.y, bridged))
            apexes = self._apexes(self._signal)

        self._drawn: tuple[Baselines, list[Stretch]] | None = None
        self._found = self._integrated(apexes) if len(apexes.at) else []

    def peaks(self) -> list[Peak]:
        """The peaks that the settings ask for, without their resolutions."""
        settings = self._settings
        ratios = self._peak_to_valley()
        peaks = [self._peak(found, ratio) for found, ratio in zip(self._found, ratios, strict=True)]
        if dips := [dip for dip in self._dips if self._during("negative_peaks")(dip.bottom)]:
            peaks = sorted(peaks + self._negative_peaks(dips), key=lambda peak: peak.rt_min)
        return [
            peak
            for peak in peaks
            if peak.area >= settings.min_area
            and peak.height >= settings.min_height
            and not settings.during("off", peak.rt_min)
        ]

    def settled_min(self) -> float:
        """The time before which more samples would neither add a peak nor change one materially."""
        position, all_closed = closed_until(*self._drawn) if self._drawn else (0, True)
        if all_closed:
            position = quiet_until(self._signal.y, position, self._noise, self._settings.threshold)
        return self._time(position)

    def _time(self, position: float) -> float:
        return self._start_min + position * self._step_min

    def _during(self, kind: EventKind) -> Callable[[float], bool]:
        return lambda position: self._settings.during(kind, self._time(position))

    def _apexes(self, signal: Signal) -> Apexes:
        y, noise = signal.y, self._noise
        if reach := int((self._settings.peak_width_min or 0) / self._step_min / 8):
            y = signal.mean(np.arange(len(y)), reach)
            noise = noise.averaged(2 * reach + 1)
        return find_apexes(y, noise, self._settings.threshold)

    def _integrated(self, apexes: Apexes) -> list[_Found]:
        """Skim the riders off, then draw the baselines under what is left."""
        valley_to_valley = self._during("valley_to_valley")
        baselines = Baselines(self._signal, apexes, self._noise, valley_to_valley)
        riders: list[_Found] = []
        if tangents := find_riders(baselines, self._during("skim")):
            y, skimmed = self._signal.y.copy(), np.zeros(len(self._signal.y), dtype=bool)
            for tangent in tangents:
                riders += self._measured(baselines, tangent, apexes)
                y[tangent.start.at : tangent.end.at + 1] = tangent.levels(tangent.start.at, tangent.end.at)
                skimmed[tangent.start.at : tangent.end.at + 1] = True
            apexes = apexes.only(~skimmed[apexes.at], y)
            baselines = Baselines(Signal(y), apexes, self._noise, valley_to_valley, skimmed)
        stretches = list(baselines.stretches(range(len(apexes.at))))
        self._drawn = baselines, stretches
        parents = [found for stretch in stretches for found in self._measured(baselines, stretch, apexes)]
        return sorted(_with_riders(parents, riders), key=lambda found: found.apex)

    def _measured(self, baselines: Baselines, stretch: Stretch, apexes: Apexes) -> Iterator[_Found]:
        y = baselines.signal.y
        narrowest = (self._settings.peak_width_min or 0) / self._step_min / 3
        for k, (start, end) in zip(stretch.peaks, pairwise(baselines.drop_lines(stretch)), strict=True):
            width = baselines.width[k]
            first, last = max(start - int(width), 0), min(end + int(width), len(y) - 1)
            net = y[first : last + 1] - stretch.levels(first, last)
            own = net[start - first : end - first + 1]
            area = float(own.sum() - (own[0] + own[-1]) / 2)
            sigma = self._noise.quiet(_NOISE_WIDTHS * width)
            shape = measure_shape(net, first, start, end, sigma)
            if shape is None or area <= 0 or shape.height < apexes.threshold[k] / 2:
                continue
            width = sum(shape.at_half) if shape.at_half else max(width, area / shape.height)
            if width < narrowest:
                continue
            flags: set[Flag] = set()
            for side, (limit, above) in enumerate(((start, own[0]), (end, own[-1]))):
                if limit == side * (len(y) - 1) and baselines.cut_off(k, side):
                    flags.add("cut_off")
                elif above > _RAISED * shape.height + 4 * sigma:
                    flags.add("fused")
            if self._clipped(y[start : end + 1], shape, width):
                flags.add("clipped")
            yield _Found(start, end, stretch, area, shape, width, sigma, frozenset(flags))

    def _clipped(self, y: Floats, shape: Shape, width: float) -> bool:
        first = int(y.argmax())
        top = float(y[first])
        if shape.flat_top or (
            self._clip_level is not None and top + self._offset >= self._clip_level - self._noise.floor
        ):
            return True
        if first + 2 >= len(y) or y[first + 2] != top:
            return False
        # Equal values are clipping if a Gaussian would have fallen clear of the noise across them,
        # unless the flank repeats its values too, as from a meter that is polled faster than it measures.
        run = int((y[first:] != top).argmax())
        held = first >= 2 and y[first - 1] == y[first - 2]
        return not held and shape.height * np.log(2) * ((run - 1) / width) ** 2 > _NOISE_RANGE * self._noise.fast

    def _peak_to_valley(self) -> list[float | None]:
        ratios: list[float | None] = [None] * len(self._found)
        for k, (a, b) in enumerate(pairwise(self._found)):
            if b.start > a.end or int(b.apex) - int(a.apex) < 2:
                continue

            def base(at: float, a: _Found = a, b: _Found = b) -> float:
                """A rider's height counts from its parent's baseline."""
                return min(peak.baseline.level(at) for peak in (a, b) if peak.start <= at <= peak.end)

            between = np.arange(int(a.apex) + 1, int(b.apex))
            level = self._signal.mean(between, int(min(a.width, b.width) / 16))
            valley = int(level.argmin())
            lesser = min(p.shape.height + p.baseline.level(p.apex) - base(p.apex) for p in (a, b))
            ratio = lesser / max(float(level[valley]) - base(int(between[valley])), min(a.sigma, b.sigma))
            ratios[k], ratios[k + 1] = min(ratio, ratios[k] or ratio), ratio
        return ratios

    def _peak(self, found: _Found, peak_to_valley: float | None) -> Peak:
        shape, step = found.shape, self._step_min
        rt_min, start_min, end_min = self._time(shape.apex), self._time(found.start), self._time(found.end)
        half = sum(shape.at_half) * step if shape.at_half else None
        tangent = shape.tangent_width * step if shape.tangent_width else None
        first, stop = self._t_min.searchsorted((start_min - step / 2, end_min + step / 2)).tolist()
        few_points = found.width * (stop - first) / (found.end - found.start + 1) < _FEW_POINTS
        return Peak(
            rt_min=rt_min,
            area=found.area * step * 60,
            height=shape.height,
            start_min=start_min,
            end_min=end_min,
            baseline_start=found.baseline.level(found.start) + self._offset,
            baseline_end=found.baseline.level(found.end) + self._offset,
            width_half_min=half,
            width_tangent_min=tangent,
            tailing=sum(shape.at_twentieth) / (2 * shape.at_twentieth[0]) if shape.at_twentieth else None,
            asymmetry=shape.at_tenth[1] / shape.at_tenth[0] if shape.at_tenth else None,
            plates_half_height=5.54 * (rt_min / half) ** 2 if half else None,
            plates_tangent=16 * (rt_min / tangent) ** 2 if tangent else None,
            signal_to_noise=2 * shape.height / (_NOISE_RANGE * found.sigma),
            peak_to_valley=peak_to_valley,
            flags=tuple(sorted(found.flags | {"few_points"} if few_points else found.flags)),
        )

    def _negative_peaks(self, dips: list[Dip]) -> list[Peak]:
        """The peaks of the trace turned over. Only those in a dip count: the others are gaps between peaks."""
        events = tuple(event for event in self._settings.events if event.kind != "negative_peaks")
        turned = Table(self._t_min, -self._y, self._settings.model_copy(update={"events": events}), self._clip_level)
        return [
            replace(
                peak,
                baseline_start=-peak.baseline_start,
                baseline_end=-peak.baseline_end,
                flags=(*peak.flags, "negative"),
            )
            for peak in turned.peaks()
            if any(self._time(dip.start) <= peak.rt_min <= self._time(dip.end) for dip in dips)
        ]


def _with_riders(parents: list[_Found], riders: list[_Found]) -> Iterator[_Found]:
    """Flag the riders that do stand on a peak, and leave out a parent that is only a hump in the baseline."""
    free = list(riders)
    for parent in parents:
        carried = [rider for rider in free if parent.start <= rider.apex <= parent.end]
        steeper = 2 * min(parent.shape.at_half) if parent.shape.at_half else parent.width
        if any(_HUMP_WIDTHS * r.width < steeper and r.shape.height > _SIZEABLE * parent.shape.height for r in carried):
            continue
        yield parent
        for rider in carried:
            raised = rider.baseline.level(rider.apex) - parent.baseline.level(rider.apex)
            if raised > _RAISED * rider.shape.height + rider.sigma:
                free.remove(rider)
                yield replace(rider, flags=rider.flags | {"skimmed"})
    yield from free
