"""Choose the peaks to skim off the flanks of larger ones."""

from collections.abc import Callable
from math import e

from monitor.integration.baseline import Baselines, Stretch

_HEIGHT = 0.1  # of the parent's, the customary limit for a skim
_WIDTH = 0.25  # of the parent's: so narrow a peak rides on it whatever its height
_FLANK_WIDTHS = (3.0, 8.0)  # how far from its apex a parent carries riders, on its front and on its tail


def find_riders(baselines: Baselines, always_skim: Callable[[float], bool]) -> list[Stretch]:
    """The tangents to skim along. `always_skim` tells where any smaller peak on a tail is a rider."""
    at, width, height = baselines.at, baselines.width, baselines.height
    rise = baselines.feet.height.min(axis=1).tolist()
    taken: set[int] = set()
    riders = []

    def forced(k: int, parent: int) -> bool:
        return k > parent and always_skim(at[k]) and rise[k] < height[parent]

    def minor(k: int, parent: int) -> bool:
        if not 0 <= k < len(at) or k in taken or abs(at[k] - at[parent]) > _FLANK_WIDTHS[k > parent] * width[parent]:
            return False
        return rise[k] < _HEIGHT * height[parent] or width[k] < _WIDTH * width[parent] or forced(k, parent)

    for parent in sorted(range(len(at)), key=lambda k: -height[k] * width[k]):
        for side, way in enumerate((-1, 1)):
            if parent in taken or not baselines.walks_meet[parent + side] or not minor(parent + way, parent):
                continue
            beyond = parent + way
            while minor(beyond, parent):
                beyond += way
            for stretch in baselines.stretches(range(parent + 1, beyond) if side else range(beyond + 1, parent)):
                if forced(stretch.peaks.start, parent) or _rides(baselines, stretch, parent, way):
                    riders.append(stretch)
                    taken.update(stretch.peaks)
        taken.add(parent)
    return riders


def _rides(baselines: Baselines, stretch: Stretch, parent: int, way: int) -> bool:
    """Whether a tangent errs less than a drop line, which it does if the parent's flank runs on underneath."""
    signal, at = baselines.signal, baselines.at
    span = (stretch.end.at - stretch.start.at) / len(stretch.peaks)
    if span < baselines.width[parent] / 2:
        return True
    near, far = (stretch.start, stretch.end)[::way]
    top = signal.y[at[parent]] - far.level
    if max(signal.y[at[k]] - stretch.level(at[k]) for k in stretch.peaks) > _HEIGHT * top:
        return False
    # The two errors are equal for a tail that falls by a factor of e in about 0.3 of the rider's span.
    uphill = near.at - way * max(round(0.3 * span), 1)
    if (uphill - at[parent]) * way <= 0:
        return False
    above = signal.level(uphill, int(span / 16)) - far.level
    return bool(above < top / 2 and near.level - far.level > max(above / e, 0))
