"""Writers that make each export format from arrays. Each takes a path, minutes and values, and returns the path.

`acquired` is a datetime, or text to be written as it is.
"""

import json
import struct
import zipfile
from datetime import datetime
from pathlib import Path

import numpy as np

NOON = datetime(2024, 3, 14, 12, 0, 0)


def trace(points=600, minutes=5.0, seed=0):
    """Times and values of two peaks on a noisy baseline."""
    t_min = np.arange(points) * minutes / points
    peaks = sum(height * np.exp(-0.5 * ((t_min / minutes - at) / 0.012) ** 2) for at, height in [(0.3, 80), (0.7, 40)])
    return t_min, 5 + peaks + np.random.default_rng(seed).normal(0, 0.02, points)


def _when(acquired, spelling):
    return acquired.strftime(spelling) if isinstance(acquired, datetime) else acquired or ""


def _write(path, lines, encoding="utf-8"):
    Path(path).write_bytes("".join(f"{line}\r\n" for line in lines).encode(encoding))
    return Path(path)


def _rows(separator, decimal, *columns):
    """From pairs of values and their format."""
    cells = [[f"{value:{spec}}".replace(".", decimal) for value in values.tolist()] for values, spec in columns]
    return [separator.join(row) for row in zip(*cells, strict=True)]


def table(path, t_min, y, *, titles=("Time (min)", "Signal (mAU)"), separator=",", decimal=".", encoding="utf-8"):
    header = [separator.join(titles)] if titles else []
    return _write(path, header + _rows(separator, decimal, (t_min, ".7f"), (y, ".6f")), encoding)


def shimadzu(
    path,
    t_min,
    y,
    *,
    sample="Std",
    acquired=NOON,
    batch="batch",
    vial=1,
    sample_type="0:Unknown",
    injection_number=None,
    channel="Detector A-Ch1",
    more_channels=None,
    peaks=None,
    multiplier=0.001,
    separator="\t",
    decimal=".",
    encoding="utf-8",
):
    """Values are in mV. `more_channels` maps names to values; `peaks` are (minutes, mV·s, mV, name) of the first."""

    def line(*cells):
        return separator.join(f"{c:.3f}".replace(".", decimal) if isinstance(c, float) else str(c) for c in cells)

    lines = ["[Header]", line("Application Name", "LabSolutions"), line("Version", "5.98"), ""]
    lines += ["[Sample Information]", line("Acquired", _when(acquired, "%Y/%m/%d %H:%M:%S"))]
    lines += [line("Sample Type", sample_type), line("Sample Name", sample), line("Vial#", vial)]
    lines += [line("Injection Count", injection_number)] if injection_number else []
    lines += ["", "[Original Files]", line("Batch File", f"C:\\LabSolutions\\Data\\{batch}.lcb" if batch else ""), ""]
    if peaks is not None:
        lines += [f"[Peak Table({channel.removesuffix('-Ch1')})]", line("# of Peaks", len(peaks))]
        lines += [line("Peak#", "R.Time", "Area", "Height", "Name", "Plate #", "Tailing")] if peaks else []
        for number, (rt_min, area, height, name) in enumerate(peaks, 1):
            lines += [
                line(number, float(rt_min), round(area / multiplier), round(height / multiplier), name, 5000, 1.1)
            ]
        lines += [""]
    for name, values in {channel: y, **(more_channels or {})}.items():
        lines += [f"[LC Chromatogram({name})]", line("# of Points", len(values)), line("Intensity Units", "mV")]
        lines += [line("Intensity Multiplier", f"{multiplier:g}".replace(".", decimal))]
        lines += [line("R.Time (min)", "Intensity")]
        lines += [*_rows(separator, decimal, (t_min, ".5f"), (np.rint(values / multiplier).astype(int), "d")), ""]
    return _write(path, lines, encoding)


def chromeleon(
    path,
    t_min,
    y,
    *,
    sample="Std",
    acquired=NOON,
    sequence="batch",
    row=1,
    vial="RA1",
    sample_type="Unknown",
    channel="UV_VIS_1",
    unit="mAU",
    decimal=".",
    encoding="utf-8-sig",
):
    date, _, clock = _when(acquired, "%d.%m.%Y %H:%M:%S").partition(" ")
    lines = [f"File Path\tchrom://pc/Local/{sequence}.seq/1.smp/{channel}.channel", f"Channel\t{channel}", ""]
    lines += ["Injection Information:", f"Injection\t{sample}", f"Injection Number\t{row}", f"Position\t{vial}"]
    lines += [f"Type\t{sample_type}", f"Injection Date\t{date}", f"Injection Time\t{clock}", ""]
    lines += ["Chromatogram Data Information:", f"Data Points\t{len(y)}", ""]
    lines += ["Chromatogram Data:", f"Time (min)\tStep (s)\tValue ({unit})"]
    rows = _rows("\t", decimal, (t_min, ".6f"), (np.diff(t_min, prepend=t_min[0]) * 60, ".3f"), (y, ".6f"))
    rows[0] = rows[0].replace(f"\t0{decimal}000\t", "\tn.a.\t")
    return _write(path, lines + rows, encoding)


def empower(
    path,
    t_min,
    y,
    *,
    sample="Std",
    channel="2487Channel 1",
    acquired=None,
    sequence="batch",
    vial=None,
    injection_number=None,
    data_end=False,
    in_pairs=False,
    decimal=".",
    encoding="utf-8",
):
    """A field that is None is left out. `data_end` adds the one that proves the file whole."""
    fields = {"SampleName": sample, "Channel": channel, "Sample Set Name": sequence, "Vial": vial}
    fields |= {"Injection": injection_number, "Date Acquired": _when(acquired, "%m/%d/%Y %I:%M:%S %p") or None}
    fields |= {"Data End": f"{t_min[-1]:.4f}".replace(".", decimal) if data_end else None}
    pairs = [(f'"{name}"', f'"{value}"') for name, value in fields.items() if value is not None]
    header = ["\t".join(cells) for cells in (pairs if in_pairs else zip(*pairs, strict=True))]
    return _write(path, header + _rows("\t", decimal, (t_min, ".7g"), (y, ".7g")), encoding)


def ezchrom(path, t_min, y, *, sample="Std", acquired=NOON, vial=1, separator="\t", decimal=".", encoding="utf-8"):
    """Times must be even and start at 0. `y` is in mV, with a row for each channel if there are several."""
    channels = np.atleast_2d(y)

    def each(value):
        return [value.replace(".", decimal)] * len(channels)

    header = [
        ["Version:", "3"],
        ["Maxchannels:", str(len(channels))],
        ["Sample ID:", sample],
        ["Vial Number:", str(vial)],
        ["Acquisition Date and Time:", _when(acquired, "%m/%d/%Y %I:%M:%S %p")],
        ["Sampling Rate:", *each(f"{(len(t_min) - 1) / 60 / t_min[-1]:.6f}"), "Hz"],
        ["Total Data Points:", *each(str(len(t_min))), "Pts."],
        ["X Axis Title:", *each("Minutes")],
        ["Y Axis Title:", *each("mVolts")],
        ["X Axis Multiplier:", *each("0.016667")],
        ["Y Axis Multiplier:", *each("0.001")],
    ]
    values = np.rint(channels.ravel() * 1000).astype(int).tolist()
    return _write(path, [separator.join(row) for row in header] + values, encoding)


def andi(path, t_min, y, *, sample="Std", acquired=NOON, vial="1", channel="UV", unit="mAU", peaks=None, **attributes):
    """Written by SciPy, not by our own writer. `peaks` maps variables such as peak_area to their values."""
    from scipy.io import netcdf_file

    seconds = np.asarray(t_min) * 60
    attributes = {"sample_name": sample, "detector_name": channel, "detector_unit": unit} | attributes
    with netcdf_file(path, "w") as file:
        file.injection_date_time_stamp = _when(acquired, "%Y%m%d%H%M%S%z")
        for name, value in attributes.items():
            setattr(file, name, value if isinstance(value, bytes) else value.encode())
        file.createDimension("point_number", len(y))
        ordinate = file.createVariable("ordinate_values", "f", ("point_number",))
        ordinate[:], ordinate.autosampler_position = y, str(vial)
        if np.allclose(np.diff(seconds), seconds[1] - seconds[0]):
            file.createVariable("actual_delay_time", "f", ()).data[...] = seconds[0]
            file.createVariable("actual_sampling_interval", "f", ()).data[...] = seconds[1] - seconds[0]
        else:
            file.createVariable("raw_data_retention", "f", ("point_number",))[:] = seconds
        if peaks:
            file.createDimension("peak_number", len(peaks["peak_retention_time"]))
            for name, values in peaks.items():
                file.createVariable(name, "f", ("peak_number",))[:] = values
    return Path(path)


def ch_bytes(
    t_min,
    y,
    *,
    version=130,
    sample="Std",
    acquired=NOON,
    row=1,
    vial=1,
    injection_number=1,
    description="",
    factor=1e-4,
):
    """Times must be even."""
    wide = version > 100
    header = bytearray(0x1800 if wide else 0x400)
    header[: 1 + len(str(version))] = bytes([len(str(version))]) + str(version).encode()
    texts = (sample, _when(acquired, "%d-%b-%y, %H:%M:%S"), "mAU", description)
    for at, text in zip((0x35A, 0x957, 0x104C, 0x1075) if wide else (0x18, 0xB2, 0x244, 0x254), texts, strict=True):
        data = bytes([len(text)]) + text.encode("utf-16-le" if wide else "cp1252")
        header[at : at + len(data)] = data
    step_ms = (t_min[-1] - t_min[0]) * 60_000 / (len(y) - 1)
    span = t_min[0] * 60_000, t_min[-1] * 60_000 + (step_ms if version == 81 else 0)
    struct.pack_into(">3h", header, 0xFC, row, vial, injection_number)
    struct.pack_into(">2i" if version in (30, 130) else ">2f", header, 0x11A, *map(round, span))
    struct.pack_into(">2H", header, 0x101A if wide else 0x212, round(step_ms * 10), 10_000)
    struct.pack_into(">d", header, 0x127C if wide else 0x284, factor)
    if version == 179:
        return bytes(header) + (np.asarray(y) / factor).astype("<f8").tobytes()

    body, previous, slope = [], 0, 0
    stored = np.rint(np.asarray(y) / factor).astype(int).tolist()
    for i, value in enumerate(stored):
        step, previous = value - previous, value
        if version in (30, 130):
            body += [bytes([0x10, min(78, len(stored) - i)])] if i % 78 == 0 else []
            body += [struct.pack(">h", step) if abs(step) < 0x7FFF else struct.pack(">Hi", 0x8000, value)]
        elif i and version == 81 and abs(step - slope) < 0x7FFF:
            body += [struct.pack(">h", step - slope)]
            slope = step
        else:
            body += [b"\x7f\xff" + value.to_bytes(6, signed=True)]
            slope = 0
    return bytes(header) + b"".join(body) + (b"" if version == 81 else b"\0\0")


def ch(path, t_min, y, **fields):
    Path(path).write_bytes(ch_bytes(t_min, y, **fields))
    return Path(path)


def chemstation(path, t_min, y, *, channel="DAD1A", more_channels=None, log="finished", **fields):
    """A .D folder. `log` is "finished", "running" or None; the other fields are those of `ch_bytes`."""
    path = Path(path)
    path.mkdir(exist_ok=True)
    for name, values in {channel: y, **(more_channels or {})}.items():
        ch(path / f"{name}.ch", t_min, values, **fields)
    if log:
        events = ["Method started", "Instrument run completed", *(["Method completed"] if log == "finished" else [])]
        lines = [f" 443 41e0 5dad3047    0\r\nMethod       {event:46} 12:00:00 03/14/24" for event in events]
        _write(path / "RUN.LOG", lines, "utf-16")
    return path


def openlab(path, t_min, y, *, sample="Std", acquired=NOON, sequence="batch", row=1, vial=1, injection_number=1):
    trace_id = "3c4a7134-0000-4000-8000-f817bfaa9c17"
    description = f"""<?xml version="1.0" encoding="utf-8"?>
<ACMD xmlns="urn:schemas-agilent-com:acmd20"><InjectionInfo>
  <Location>{vial}</Location><SequenceLine>{row}</SequenceLine><Replicate>{injection_number}</Replicate>
  <SampleName>{sample}</SampleName><RunDateTime>{_when(acquired, "%Y-%m-%dT%H:%M:%S.%f0%z")}</RunDateTime>
  <AcquisitionMethod>D:\\Results\\{sequence}.rslt\\method.amx</AcquisitionMethod>
  <Signals>
    <Signal><TraceId>{trace_id}</TraceId><Description>DAD1A</Description><Units>mAU</Units>
      <NumberOfValues>{len(y)}</NumberOfValues></Signal>
    <Signal><TraceId>stored-elsewhere</TraceId><Description>PMP1A, Pressure</Description></Signal>
  </Signals>
</InjectionInfo></ACMD>"""
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(zipfile.ZipInfo(f"{trace_id}.CH"), ch_bytes(t_min, y, version=179))
        archive.writestr(zipfile.ZipInfo("injection.acmd"), description.encode("utf-8-sig"), zipfile.ZIP_DEFLATED)
    return Path(path)


def allotrope(path, t_min, y, *, sample="Std", acquired=NOON, sequence="batch", vial="1", peaks=None, encoding="utf-8"):
    """`peaks` are the objects of the peak list."""
    measurement = {
        "sample document": {"written name": sample, "batch identifier": sequence, "location identifier": str(vial)},
        "injection document": {"injection time": _when(acquired, "%Y-%m-%dT%H:%M:%S%z")},
        "chromatogram data cube": {
            "label": "UV",
            "cube-structure": {"dimensions": [{"unit": "s"}], "measures": [{"concept": "absorbance", "unit": "mAU"}]},
            "data": {"dimensions": [(np.asarray(t_min) * 60).tolist()], "measures": [np.asarray(y).tolist()]},
        },
        **({"processed data document": {"peak list": {"peak": peaks}}} if peaks is not None else {}),
    }
    document = {
        "$asm.manifest": "http://purl.allotrope.org/manifests/liquid-chromatography/REC/2023/09/example.manifest",
        "liquid chromatography aggregate document": {
            "liquid chromatography document": [
                {"measurement aggregate document": {"measurement document": [measurement]}}
            ]
        },
    }
    Path(path).write_bytes(json.dumps(document, ensure_ascii=False).encode(encoding))
    return Path(path)


WRITERS = {
    "shimadzu.txt": shimadzu,
    "andi.cdf": andi,
    "chemstation.D": chemstation,
    "openlab.dx": openlab,
    "empower.arw": empower,
    "chromeleon.txt": chromeleon,
    "ezchrom.asc": ezchrom,
    "allotrope.json": allotrope,
    "table.csv": table,
}
"""Each format's writer, by a file name that suits it."""
