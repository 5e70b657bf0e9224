"""Shimadzu, Chromeleon, Empower, EZChrom and Allotrope: what is particular to each."""

import json

import numpy as np
import pytest

from drivers.formats import ExportError, IncompleteError, NotAnExportError, read
from drivers.injection import VendorPeak
from tests import exports

T, Y = exports.trace(300)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.txt"


def edited(path, *changes):
    text = path.read_text("utf-8-sig")
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    path.write_text(text)
    return read(path)


def place(injection):
    return injection.sample_type, injection.sequence, injection.row, injection.vial, injection.injection_number


@pytest.mark.parametrize(("separator", "decimal"), [("\t", "."), (";", ","), (",", ".")])
def test_shimadzu_peaks_are_scaled_like_their_trace(path, separator, decimal):
    peaks = [(1.5, 720.0, 80.0, "1,2-dichloroethane")]
    more = {"Detector A-Ch2": -Y}
    exports.shimadzu(path, T, Y, peaks=peaks, more_channels=more, separator=separator, decimal=decimal)
    first, second = read(path).injections[0].signals
    assert first.vendor_peaks == (VendorPeak(1.5, 720.0, 80.0, "1,2-dichloroethane", tailing=1.1, plates=5000.0),)
    assert second.vendor_peaks is None


def test_shimadzu_table_without_peaks_is_not_a_missing_table(path):
    assert read(exports.shimadzu(path, T, Y, peaks=[])).injections[0].signals[0].vendor_peaks == ()


def test_shimadzu_fields(path):
    exports.shimadzu(path, T, Y, sample="a, b", sample_type="1:Standard", vial=-1, injection_number=2, separator=",")
    (injection,) = read(path).injections
    assert (injection.sample, *place(injection)) == ("a, b", "Standard", "batch", None, None, 2)


def test_shimadzu_diode_array_channel_finds_its_table(path):
    exports.shimadzu(path, T, Y, channel="PDA-Ch2", peaks=[(1.5, 720.0, 80.0, "")])
    (signal,) = edited(path, ("LC Chromatogram(PDA-Ch2)", "PDA Multi Chromatogram(Ch2)")).injections[0].signals
    assert (signal.name, signal.vendor_peaks[0].area) == ("PDA-Ch2", 720.0)


def test_shimadzu_status_traces_are_no_signals_but_must_be_whole(path):
    exports.shimadzu(path, T, Y, more_channels={"Oven": Y})
    assert len(edited(path, ("LC Chromatogram(Oven)", "LC Status Trace(Oven)")).injections[0].signals) == 1
    path.write_text("".join(path.read_text().splitlines(keepends=True)[:-5]))
    with pytest.raises(IncompleteError, match="Oven"):
        read(path)


def test_shimadzu_batch_in_one_file(path):
    path.write_bytes(b"".join(exports.shimadzu(path, T, Y, sample=name).read_bytes() for name in "abc"))
    assert [injection.sample for injection in read(path).injections] == ["a", "b", "c"]


def test_shimadzu_export_without_its_trace_says_what_to_tick(path):
    text = exports.shimadzu(path, T, Y, peaks=[(1.5, 720.0, 80.0, "")]).read_text()
    path.write_text(text[: text.index("[LC Chrom")])
    with pytest.raises(IncompleteError, match='"Chromatogram" ticked'):
        read(path)


def test_shimadzu_saved_again_by_a_spreadsheet(path):
    lines = exports.shimadzu(path, T, Y, separator=",").read_text().splitlines()
    path.write_text("".join(f"{line},,,\n" for line in lines))
    (injection,) = read(path).injections
    assert injection.sample == "Std"
    np.testing.assert_allclose(injection.signals[0].y, Y, atol=1e-3)


def test_more_rows_than_declared_is_damage(path):
    with pytest.raises(ExportError, match="300 points, but its header says 200"):
        edited(exports.chromeleon(path, T, Y), ("Points\t300", "Points\t200"))


@pytest.mark.parametrize(
    "changes",
    [
        [],
        [("File Path", "URL"), ("Injection\t", "Name\t"), ("Injection Number", "Number")],
        [("Injection Date\t14.03.2024\nInjection Time\t", "Inject Time\t14-3-2024 ")],
        [
            ("File Path", "Filepath"),
            ("Injection\t", "Sample\t"),
            ("Injection ", "Sample "),
            ("Sample Date", "Date"),
            ("Sample Time", "Time"),
            ("Position", "Sample Position"),
            ("Chromatogram Data", "Raw Data"),
        ],
    ],
)
def test_chromeleon_versions(path, changes):
    (injection,) = edited(exports.chromeleon(path, T, Y, row=7), *changes).injections
    assert (injection.sample, injection.acquired) == ("Std", exports.NOON)
    assert place(injection) == ("Unknown", "batch", 7, "RA1", None)


def test_chromeleon_thousands_separators(path):
    exports.chromeleon(path, T, np.full(len(T), 1234.5), decimal=",")
    assert set(edited(path, ("1234,", "1.234,")).injections[0].signals[0].y) == {1234.5}


def test_a_pressure_channel_is_no_chromatogram(path):
    with pytest.raises(NotAnExportError):
        read(exports.chromeleon(path, T, Y, channel="Pump_Pressure", unit="bar"))


@pytest.mark.parametrize("in_pairs", [False, True])
@pytest.mark.parametrize("fields", [{}, {"sequence": None}, {"vial": "1:A,2", "injection_number": 3}])
def test_empower_header_layouts(path, in_pairs, fields):
    (injection,) = read(exports.empower(path, T, Y, sample="12", channel="410", in_pairs=in_pairs, **fields)).injections
    assert (injection.sample, injection.signals[0].name, len(injection.signals[0].y)) == ("12", "410", 300)
    assert {name: getattr(injection, name) for name in fields} == fields


def test_empower_three_dimensional_export(path):
    rows = "".join(f"{t:.7g}\t  {y:.7g}\t{-y:.7g}\r" for t, y in zip(T, Y, strict=True))
    path.write_text(f'"Sample Set Name"\t"SampleName"\r"set"\t"Std"\rWavelength\t  390\t395\rTime\r{rows}', newline="")
    (injection,) = read(path).injections
    assert (injection.sample, [signal.name for signal in injection.signals]) == ("Std", ["390 nm", "395 nm"])
    np.testing.assert_allclose(injection.signals[1].y, -Y, rtol=1e-6)


def test_empower_without_data_end_is_never_proven_but_shows_a_cut_row(path):
    data = exports.empower(path, T, np.full(len(T), 1.234567)).read_bytes()
    path.write_bytes(data.rstrip())
    assert not read(path).proven
    path.write_bytes(data[:-4])
    with pytest.raises(IncompleteError):
        read(path)


def test_ezchrom_channels_may_differ_in_rate_and_length(path):
    exports.ezchrom(path, T, [Y, Y])
    changes = ("\t300\t300", "\t400\t200"), ("1.000000\t1.000000", "2.000000\t1.000000")
    first, second = edited(path, *changes).injections[0].signals
    assert (first.t_min[-1] * 60, second.t_min[-1] * 60) == pytest.approx((199.5, 199))
    np.testing.assert_allclose(second.y, Y[100:], atol=1e-3)


def test_allotrope_peaks_are_converted_or_left_unknown(path):
    peak = {"retention time": {"value": 90, "unit": "s"}, "peak height": {"value": 80}, "peak start": None}
    exports.allotrope(path, T, Y, peaks=[peak | {"peak area": {"value": 0.012, "unit": "AU.min"}}])
    (found,) = read(path).injections[0].signals[0].vendor_peaks
    assert (found.rt_min, found.area, found.height) == (1.5, pytest.approx(720), None)


def test_allotrope_measurements_are_grouped_by_injection(path):
    def cube(label, unit="min"):
        data = {"dimensions": [{"start": 0, "incr": 0.5, "length": 3}], "measures": [[1, 2, 1]]}
        return {"label": label, "cube-structure": {"dimensions": [{"unit": unit}]}, "data": data}

    def entry(*cubes):
        measurements = [{"chromatogram data cube": each} for each in cubes]
        return {"sample document": {"sample identifier": "Std"}, "measurement document": measurements}

    entries = [entry(cube("FID"), cube("TCD")), entry(cube("FID"), cube("UV", "mL"), {"data": None})]
    path.write_text(json.dumps({"gas chromatography document": entries, "$asm.manifest": "x"}, indent=1))
    injections = read(path).injections
    assert [[signal.name for signal in injection.signals] for injection in injections] == [["FID", "TCD"], ["FID"]]
    assert injections[1].signals[0].t_min.tolist() == [0, 0.5, 1]
