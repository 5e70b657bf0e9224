"""The peak table of an ANDI file, brought to the scale of its trace.

The standard gives areas and heights no unit, and data systems use µV·s, mV·s or mAU·min beside a trace in volts.
So the largest peaks are measured roughly on the trace, and a power of ten (for areas, also times 60) is accepted if
it alone fits most of them. Any other scale leaves the figure unknown.
"""

import numpy as np

from drivers.formats.traces import make_peak
from drivers.injection import Array, Signal, VendorPeak

_POWERS: Array = np.array([10.0**exponent for exponent in range(-12, 13)])
_WITNESSES = 5
_TOLERANCE = 1.1  # a rough measurement comes this close, and 60 and 100 stay well apart


def rescaled_peaks(
    signal: Signal, table: dict[str, Array], names: list[str], unit_min: float
) -> tuple[VendorPeak, ...] | None:
    """From the file's peak variables, whose times are in the same unit as the trace's."""
    size = len(table["peak_retention_time"])

    def column(name: str) -> Array:
        values = table.get(name, np.empty(0))
        return np.where(np.abs(values) < 1e30, values, np.nan) if len(values) == size else np.full(size, np.nan)

    rt_min = column("peak_retention_time") * unit_min
    found = np.flatnonzero((rt_min > signal.t_min[0]) & (rt_min <= signal.t_min[-1]) & (rt_min != 0))
    if not len(found):
        return None
    start_min, end_min = _limits(signal.t_min, rt_min, column("peak_start_time"), column("peak_end_time"), unit_min)
    area, height = column("peak_area"), column("peak_height")
    largest = found[np.argsort(-np.nan_to_num(area if (area > 0).any() else height)[found])[:_WITNESSES]]
    rough = np.array([_measure(signal, rt_min[found], rt_min[i], start_min[i], end_min[i]) for i in largest])
    area = area * _scale(area[largest], rough[:, 0], rough[:, 1], np.append(_POWERS, 60 * _POWERS))
    height = height * _scale(height[largest], rough[:, 2], rough[:, 3], _POWERS)
    figures = {"area": area, "height": height, "start_min": start_min, "end_min": end_min}
    figures |= {"asymmetry": column("peak_asymmetry"), "plates": column("peak_efficiency")}
    return tuple(
        make_peak(rt_min[i], names[i] if i < len(names) else None, **{k: v[i] for k, v in figures.items()})
        for i in found
    )


def _limits(t_min: Array, rt_min: Array, start: Array, end: Array, unit_min: float) -> tuple[Array, Array]:
    """Starts and ends are times or, from some data systems, point numbers: whichever enclose the apexes."""
    points = np.arange(len(t_min))
    as_points = np.interp(start, points, t_min), np.interp(end, points, t_min)
    for start_min, end_min in ((start * unit_min, end * unit_min), as_points):
        encloses = (start_min <= rt_min) & (rt_min <= end_min)
        if encloses.mean() > 0.5:
            return np.where(encloses, start_min, np.nan), np.where(encloses, end_min, np.nan)
    return np.full_like(start, np.nan), np.full_like(end, np.nan)


def _measure(signal: Signal, all_rt_min: Array, rt_min: float, start_min: float, end_min: float) -> list[float]:
    """Area and height from valley to valley, and down to the lower valley. A vendor's figure lies between."""
    t, y = signal.t_min, signal.y
    apex = int(np.searchsorted(t, rt_min))
    if np.isnan(start_min):
        # No further than a few widths, or the neighbouring peaks.
        below = np.flatnonzero(y < (y[apex] + np.median(y)) / 2)
        sides = below[below < apex].max(initial=0), below[below > apex].min(initial=len(t) - 1)
        reach = 4 * (t[sides[1]] - t[sides[0]])
        start_min = all_rt_min[all_rt_min < rt_min].max(initial=rt_min - reach)
        end_min = all_rt_min[all_rt_min > rt_min].min(initial=rt_min + reach)
        first, last = np.searchsorted(t, [start_min, end_min])
        first, last = first + y[first : apex + 1].argmin(), apex + y[apex : last + 1].argmin()
    else:
        first, last = np.searchsorted(t, [start_min, end_min]).clip(0, len(t) - 1)
    t, y = t[first : last + 1], y[first : last + 1]
    above = y - np.interp(t, t[[0, -1]], y[[0, -1]]), y - min(y[0], y[-1])
    return [*(float(np.trapezoid(part, t)) * 60 for part in above), *(part[apex - first] for part in above)]


def _scale(stated: Array, least: Array, most: Array, factors: Array) -> float:
    if np.mean((stated > 0) & (stated >= least / _TOLERANCE) & (stated <= most * _TOLERANCE)) >= 0.5:
        return 1.0
    # Any other factor must come close to one of the two: between those of a fused peak there is room for several.
    scaled = factors[:, None] * stated
    fits = np.minimum(np.abs(scaled / least - 1), np.abs(scaled / most - 1)) < _TOLERANCE - 1
    winners = factors[2 * fits.sum(axis=1) > len(stated)]
    return float(winners[0]) if len(winners) == 1 else np.nan
