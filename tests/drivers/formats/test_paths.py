import os

import pytest

from drivers.formats import find_exports, is_passed_over


@pytest.mark.parametrize("name", [".run.txt", "~$run.csv", "run.txt~", "run.cdf.part", "run.TMP", "Report.PDF"])
def test_passed_over(name):
    assert is_passed_over(name)


@pytest.mark.parametrize("name", ["run.txt", "RUN.CDF", "run", "0.5 mM.dat.asc", "001.D"])
def test_not_passed_over(name):
    assert not is_passed_over(name)


def test_candidates_come_in_natural_order_and_a_run_folder_is_one(tmp_path):
    for name in ["run10.txt", "Run2.txt", "run3.d/FID1A.ch", "day/a.cdf", "report.pdf", ".trash/old.txt"]:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    (tmp_path / "day" / "loop").symlink_to(tmp_path)
    os.mkfifo(tmp_path / "pipe")
    found = [str(path.relative_to(tmp_path)) for path in find_exports(tmp_path)]
    assert found == ["day/a.cdf", "Run2.txt", "run3.d", "run10.txt"]


@pytest.mark.parametrize("name", ["report.pdf", "missing.txt"])
def test_a_path_that_is_named_is_always_given(tmp_path, name):
    (tmp_path / "report.pdf").touch()
    assert find_exports(tmp_path / name) == [tmp_path / name]
