import pytest

from tests import exports
from tests.monitor.cli.commands import command, json_lines, write_exports, write_method
from tests.service import trace

PEAK_KEYS = """rt_min area height start_min end_min width_half_min tailing asymmetry plates_half_height plates_tangent
resolution_half_height resolution_tangent signal_to_noise"""


def test_the_json_of_a_plain_table(tmp_path, capsys):
    t_min, y = trace(seed=1)
    path = exports.table(tmp_path / "std 1.csv", t_min, y)
    status, (line,) = json_lines(capsys, "integrate", path)
    (signal,) = line["signals"]
    (peak,) = signal["peaks"]
    assert (status, line["path"], line["sample"], line["acquired"]) == (0, str(path), "std 1", None)
    assert (signal["unit"], signal["n_points"], "name" in signal) == ("mAU", 1201, True)
    ranges = [signal[key] for key in ("t_first_min", "t_last_min", "y_min", "y_max")]
    assert ranges == pytest.approx([0, 4, y.min(), y.max()], abs=1e-5)
    assert set(peak) >= set(PEAK_KEYS.split())
    assert (peak["area"], peak["resolution_half_height"]) == (pytest.approx(1000, rel=0.005), None)


def test_a_bad_file_is_named_and_the_rest_go_on(tmp_path, capsys):
    folder = write_exports(tmp_path, ("A", {}), ("B", {"area": 0}))
    (tmp_path / "bad.cdf").write_bytes(b"CDF\x01 and no more")
    status, out, error = command(capsys, "integrate", tmp_path / "bad.cdf", folder, tmp_path / "gone.txt", "--json")
    assert (status, len(out.splitlines())) == (2, 2)
    assert ("bad.cdf" in error, "gone.txt" in error) == (True, True)


def test_a_method_names_the_peaks_and_sets_the_integrator(tmp_path, capsys):
    folder = write_exports(tmp_path, ("A", {}))
    out = command(capsys, "integrate", folder, "--method", write_method(tmp_path, ""))[1]
    assert ("1 peak\n" in out, " main" in out) == (True, True)
    strict = write_method(tmp_path, "", top="integration.min_area = 2000")
    assert "0 peaks" in command(capsys, "integrate", folder, "--method", strict)[1]
