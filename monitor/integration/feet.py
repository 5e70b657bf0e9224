"""Walk down both flanks of every peak to where the signal runs straight.

Straight, rather than level, so that drift needs no estimate. Steps and averages grow with the distance from the
apex, so that one rule fits narrow peaks, wide peaks and long tails.
"""

from dataclasses import dataclass

import numpy as np

from monitor.integration.apexes import Apexes
from monitor.integration.noise import Noise
from monitor.integration.trace import SIDES, Floats, Indices, Mask, Signal, ladder

LOOK_AHEAD = 4.0
"""A walk does not stop above ground that lies within this many times its distance from the apex."""

_AVERAGE = 0.13  # of the distance, to each side: the averages of a slope's two ends just meet
_LAG = 2  # rungs over which a slope is taken
_STRAIGHT = 1e-3  # of the height: a smaller bend is baseline, and leaves out about 0.1% of a tailing peak
_WANDER = 4.0  # so is a bend within this many σ of the baseline's own wander,
_MOST_WANDER = 0.005  # up to this share of the height
_EASED = 0.25  # of the steepest slope so far: anything steeper is still the flank, however straight
_LEDGE = 0.03  # of the height: a straight stretch this far above the ground on both sides is a shoulder,
_LEDGE_WIDTHS = 3.0  # if it is this near the apex; further out, it is the top of a hump in the baseline
_REACH = (4.0, 10.0)  # front and tail end by this many times the distance in which most of their fall was over


@dataclass(frozen=True, slots=True)
class Feet:
    """Arrays by peak, then by side, then by rung of the walk."""

    at: Indices  # the foot; where none was found, the next apex or the end of the trace
    found: Mask
    height: Floats  # of the apex above the lowest point on the way
    width: Floats  # by peak alone: at half the lesser of its two heights
    path_at: Indices  # where the walk looked
    path_level: Floats  # and the level there; infinite beyond the foot


def find_feet(signal: Signal, apexes: Apexes, noise: Noise, skimmed: Mask | None) -> Feet:
    """`skimmed` marks where a tangent has replaced a rider: straight, but not baseline."""
    at, top = apexes.at, signal.y[apexes.at]
    bounds = np.concatenate(([0], at, [signal.last]))
    room = np.stack((at - bounds[:-2], bounds[2:] - at), axis=1)
    rungs = ladder(room.max())
    path_at = at[:, None, None] + SIDES[:, None] * rungs
    level = signal.mean(path_at, (_AVERAGE * rungs).astype(np.intp))
    fallen = np.maximum.accumulate(top[:, None, None] - level, axis=2)

    # Each test spans two slopes in a row, and a foot lies between them.
    strides = rungs[_LAG:] - rungs[:-_LAG]
    slopes = (level[..., :-_LAG] - level[..., _LAG:]) / strides
    distance, stride, slope = rungs[: -2 * _LAG], strides[:-_LAG], slopes[..., :-_LAG]
    height = np.maximum(fallen[..., : -2 * _LAG], noise.fast)
    has_room = rungs[2 * _LAG :] <= room[..., None]

    def fallen_at(times: float) -> Floats:
        return fallen[..., np.minimum(rungs.searchsorted(times * distance), len(rungs) - 1)]

    # Noise or a ripple on a peak's top must not pass for the whole peak.
    top_part = np.maximum(np.minimum(apexes.rise / 2, 2 * apexes.threshold), _LEDGE * apexes.rise)
    above_ground = fallen_at(LOOK_AHEAD).min(axis=1, keepdims=True) - fallen[..., _LAG:-_LAG]
    near = distance < _LEDGE_WIDTHS * apexes.width[:, None, None]
    on_flank = (
        (height < top_part[:, None, None])
        | (slope > _EASED * np.maximum.accumulate(slope, axis=2))
        | (near & (above_ground > _LEDGE * height + 3 * noise.over(distance)))
    )
    if skimmed is not None:
        on_flank |= skimmed.take(path_at[..., _LAG:-_LAG], mode="clip")
    straight = _STRAIGHT * height + np.minimum(_WANDER * noise.wander(4 * stride), _MOST_WANDER * height)
    bend = (slope - slopes[..., _LAG:]) * stride / straight
    long_over = np.stack([fallen_at(1 / reach)[:, side] for side, reach in enumerate(_REACH)], axis=1) / height

    # The walk fades out instead of stopping, so that the foot moves smoothly with the data and does not jump.
    going = np.minimum(np.maximum(np.minimum(bend - 0.5, (0.9 - long_over) * 4), 0), 1)
    going = np.minimum.accumulate(np.where(on_flank | ~has_room, 1.0, going), axis=2)
    found = going[..., -1] < 0.5
    walked = np.interp((going * has_room).sum(axis=2) + _LAG, np.arange(len(rungs)), rungs)
    reach = np.where(found, np.minimum(np.rint(walked).astype(np.intp), room), room)

    path_level = np.where(rungs <= reach[..., None], level, np.inf)
    heights = top[:, None] - path_level.min(axis=2)
    half = (fallen >= heights.min(axis=1)[:, None, None] / 2).argmax(axis=2)
    width = (rungs[half] + np.append(0, rungs)[half]).sum(axis=1) / 2
    return Feet(at[:, None] + SIDES * reach, found, heights, width, path_at, path_level)
