"""A likely cause, from how a standard differs from the sequence's first good one. Never more than a hint."""

from monitor.method import Method
from monitor.parameters import Parameter
from monitor.statistics import mean
from monitor.suitability.reading import Reading

_SHIFT = 0.015
_SAME_PEAK = 0.03


def hints_for(method: Method, reading: Reading, reference: Reading | None) -> list[str]:
    findings = list(reading.findings.values())
    if reading.role == "blank" and any(f.values.get("area") for f in findings):
        return ["The blank holds the analyte: carry-over. Look at the needle wash and the rotor seal."]
    if reading.role != "standard" or not any(f.absent or not f.missing for f in findings):
        return []
    if not reading.main_peaks_min and all(f.missing for f in findings):
        return [
            "There are no peaks at all. Look for an empty or missing vial, a blocked needle, or a lamp or flame out."
        ]
    hints = []
    shift = _common_shift(method, reading, reference)
    if shift > _SHIFT:
        hints.append(
            f"All peaks are {shift:.1%} late. Look for a leak, low flow, a weak mobile phase or a cold column."
        )
    elif shift < -_SHIFT:
        hints.append(f"All peaks are {-shift:.1%} early. Look for high flow, a strong mobile phase or a warm column.")
    if reference is None:
        return hints
    areas, plates, tailing = (_changes(reading, reference, p) for p in ("area", "plates", "tailing"))
    if _is_split(reading, reference):
        hints.append("A peak has split. Look for a void or a blocked frit, or too strong a sample solvent.")
    elif areas and max(areas) < -0.03:
        hints.append(f"All areas are {-mean(areas):.0%} low. Look for a low vial, air in the syringe or a leak.")
    elif areas and min(areas) > 0.015:
        hints.append(f"All areas are {mean(areas):.1%} high. The standard may be evaporating.")
    if plates and tailing and mean(plates) < -0.05 and mean(tailing) > 0.05:
        hints.append("Plates are falling as tailing rises. The column or its guard may be worn or fouled.")
    if reading.noise and reference.noise and reading.noise > 1.5 * reference.noise:
        times = reading.noise / reference.noise
        hints.append(f"Noise has risen {times:.1f}-fold. Look for bubbles, a dirty cell or an ageing lamp.")
    return hints


def _changes(reading: Reading, reference: Reading, parameter: Parameter) -> list[float]:
    pairs = [(reading.value(name, parameter), reference.value(name, parameter)) for name in reading.findings]
    return [now / before - 1 for now, before in pairs if now is not None and before]


def _common_shift(method: Method, reading: Reading, reference: Reading | None) -> float:
    """The least shift that puts a main peak on every component, even one that has left its window."""
    first_signal = method.used[0].signal
    expected_min = [
        (reference and reference.value(c.name, "retention_time")) or c.retention_min
        for c in method.used
        if c.signal == first_signal
    ]
    found_min = reading.main_peaks_min[: len(expected_min) + 3]
    fitting = [
        ratio - 1
        for ratio in (peak_min / expected_min[-1] for peak_min in found_min)
        if 0.6 < ratio < 1.6
        and all(any(abs(peak_min / (t * ratio) - 1) < _SAME_PEAK for peak_min in found_min) for t in expected_min)
    ]
    return min(fitting, key=abs, default=0.0)


def _is_split(reading: Reading, reference: Reading) -> bool:
    """A component has lost much of its area, and a peak that was not there stands right beside it."""
    for name in reading.findings:
        now, before = reading.value(name, "area"), reference.value(name, "area")
        centre_min, width_min = reference.value(name, "retention_time"), reference.value(name, "width_half")
        if now and before and centre_min and width_min and now < 0.8 * before:
            now_near, were_near = (
                sum(abs(t - centre_min) < 3 * width_min for t in r.main_peaks_min) for r in (reading, reference)
            )
            if now_near > were_near:
                return True
    return False
