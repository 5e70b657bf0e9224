"""Warning that a limited parameter is on its way to its limit."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median, variance

import numpy as np

from drivers.injection import Array
from monitor.method import Rule
from monitor.parameters import PARAMETERS, Parameter, figure, with_unit
from monitor.statistics import mean

Series = list[tuple[int, float]]  # an injection's number in its sequence, and its value

POINTS_KEPT = 30
_LEAST_POINTS = 5
_LEAST_ON_SLOPE = 2
_SIGNIFICANCE = 0.002  # one-sided; small because it is asked of every parameter after every standard
_HORIZON_POINTS = 8  # in judged injections
_HORIZON_INJECTIONS = 30


@dataclass(frozen=True)
class Forecast:
    component: str
    parameter: Parameter
    level: float  # the trend's value now
    slope: float  # for each injection, on average until the limit
    limit: float
    injections_left: int
    text: str


def forecast(rule: Rule, series: Series, the_set: Sequence[float]) -> Forecast | None:
    """`the_set` holds the complete set's values, against which a bracket's drift and %RSD are judged."""
    if len(series) < _LEAST_POINTS:
        return None
    numbers, values = np.array(series, dtype=float).T
    level, slope, t_value = _trend(numbers, values)
    ahead = [(bound, words) for bound, words, side in _bounds(rule, the_set) if side * slope > 0]
    if not ahead:
        return None
    bound, words = min(ahead, key=lambda found: found[0] / slope)
    left = (bound - level) / slope
    if slope < 0 < min(bound, values.min()):
        # Plates and signal-to-noise fall by a share at a time; a straight line would cry wolf.
        log_level, log_slope, log_t = _trend(numbers, np.log(values))
        if log_slope < 0:
            level, left, t_value = math.exp(log_level), (math.log(bound) - log_level) / log_slope, max(t_value, log_t)
    spacing = median(series[n][0] - series[n - 1][0] for n in (-1, -2, -3))
    # The far future is guesswork, and a slope that has covered little of the way is likely to be wander.
    if left > max(_HORIZON_INJECTIONS, _HORIZON_POINTS * spacing) or not _significant(t_value, len(series) - 3):
        return None
    count = max(1, round(left))
    text = f"{rule.component.name} {words} in about {count} injection{'s' * (count > 1)}"
    return Forecast(rule.component.name, rule.parameter, level, (bound - level) / count, bound, count, text)


def _trend(x: Array, y: Array) -> tuple[float, float, float]:
    """Fit a level that turns into a slope, at the best point for it to turn: faults begin part-way.

    Returns the value now, the slope, and the slope's t.
    """
    ramps = np.maximum(0, x - x[:-_LEAST_ON_SLOPE, None])
    ramps -= ramps.mean(axis=1, keepdims=True)
    spreads, rise = (ramps**2).sum(axis=1), y - y.mean()
    slopes = ramps @ rise / spreads
    best = int(np.argmax(slopes**2 * spreads))
    slope = float(slopes[best])
    scatter = math.sqrt(float(((rise - slope * ramps[best]) ** 2).sum()) / (x.size - 3))
    t_value = abs(slope) * math.sqrt(spreads[best]) / scatter if scatter else math.inf
    return float(y.mean() + slope * ramps[best, -1]), slope, t_value


def _significant(t_value: float, freedom: int) -> bool:
    if t_value < 2:
        return False
    from scipy.special import stdtr

    return bool(stdtr(freedom, -t_value) < _SIGNIFICANCE)


def _bounds(rule: Rule, the_set: Sequence[float]) -> list[tuple[float, str, int]]:
    """Each value at which the rule fails, in words, and whether it lies above (1) or below (-1)."""
    label, unit = PARAMETERS[rule.parameter].label, PARAMETERS[rule.parameter].unit
    bounds = [
        (float(limit), f"{label} reaches {with_unit(f'{limit:f}', unit)}", side)
        for limit, side in ((rule.min, -1), (rule.max, 1))
        if limit is not None
    ]
    if not the_set:
        return bounds
    centre, n = mean(the_set), len(the_set)
    reaches = []
    if rule.max_drift:
        reaches.append((abs(centre) * float(rule.max_drift) / 100, f"drift reaches {rule.max_drift}%"))
    if rule.max_rsd and n > 1:
        # One more value, d from the mean, makes the variance ((n − 1)·s² + d²·n/(n + 1))/n.
        room = n * (centre * float(rule.max_rsd) / 100) ** 2 - (n - 1) * variance(the_set)
        reaches.append((math.sqrt(max(0.0, room) * (n + 1) / n), f"RSD reaches {rule.max_rsd}%"))
    return bounds + [
        (centre + side * reach, f"{label} is {word} from {figure(centre)}, and its {words}", side)
        for reach, words in reaches
        for side, word in ((1, "rising"), (-1, "falling"))
    ]
