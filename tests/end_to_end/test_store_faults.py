"""The store cannot be written, is damaged, or belongs to someone else, and the stop still goes out."""

import shutil
import sqlite3
import subprocess
from contextlib import closing

import pytest

from monitor.store.chain import verify
from tests.service import method


@pytest.fixture
def small_disk(lab):
    disk = lab.folder / "disk"
    disk.mkdir()
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=2m", "tmpfs", disk], capture_output=True).returncode:
        pytest.skip("filling a real disk needs the right to mount a small one")
    lab.state = disk / "state"
    yield disk
    lab.end()
    subprocess.run(["umount", "--lazy", disk], check=True)


def fill(disk):
    with pytest.raises(OSError, match="No space"):
        (disk / "filler").write_bytes(bytes(shutil.disk_usage(disk).total))


def results(verdicts):
    return [verdict.result for verdict in verdicts]


def test_on_a_full_disk_the_stop_and_the_program_go_out_and_the_record_catches_up(lab, small_disk):
    stop_file = small_disk / "STOP"
    lab.configure(top='state_dir = "disk/state"', control='{ kind = "file", path = "disk/STOP" }')
    lab.start(environment={"TMPDIR": str(small_disk)}).inject(1)
    lab.wait_for_injections(1)
    fill(small_disk)
    lab.inject(2, area=1200)
    lab.wait_for(lambda: stop_file.exists() and lab.fired("failed"), "the stop and the program")
    assert "full" in lab.wait_for(lambda: lab.status()["store_fault"], "the fault to show")
    (small_disk / "filler").unlink()
    assert results(lab.wait_for_injections(2)) == ["NOT RUN", "FAILED"]
    lab.wait_for(lambda: not lab.status()["store_fault"], "the fault to clear")
    assert verify(lab.state).fault is None


def test_a_service_that_starts_on_a_full_disk_carries_on_with_its_set(lab, small_disk):
    lab.configure(top='state_dir = "disk/state"').start().inject(1)
    lab.wait_for_injections(1)
    lab.end()
    fill(small_disk)
    lab.start().inject(2, area=1200)
    lab.wait_for(lab.stop_file.exists, "the stop")
    (small_disk / "filler").unlink()
    assert results(lab.wait_for_injections(2)) == ["NOT RUN", "FAILED"]


@pytest.mark.parametrize(("from_the_start", "locking_mode"), [(False, "NORMAL"), (True, "NORMAL"), (True, "EXCLUSIVE")])
def test_with_a_locked_store_the_stop_goes_out_and_the_record_catches_up(lab, from_the_start, locking_mode):
    lab.configure().start().inject(1)
    lab.wait_for_injections(1)
    if from_the_start:
        lab.end()
    with closing(sqlite3.connect(lab.state / "peakguard.db", isolation_level=None)) as db:
        db.executescript(f"PRAGMA locking_mode = {locking_mode}; BEGIN EXCLUSIVE")
        if from_the_start:
            lab.start()
        lab.inject(2, area=1200)
        lab.wait_for(lab.stop_file.exists, "the stop")
        assert "locked" in lab.wait_for(lambda: lab.status()["store_fault"], "the fault to show")
    lab.wait_for(lambda: not lab.status()["store_fault"], "the fault to clear")
    assert results(lab.wait_for_injections(2)) == ["NOT RUN", "FAILED"]
    assert len({given["event_id"] for given in lab.fired("failed")}) == 1


@pytest.mark.parametrize("start_byte", [0, 4096], ids=["header", "tables"])
def test_a_damaged_store_is_left_as_it_is_and_the_stop_goes_out(lab, start_byte):
    lab.configure().start().inject(1)
    lab.wait_for_injections(1)
    lab.end()
    store = lab.state / "peakguard.db"
    whole = store.read_bytes()
    store.write_bytes(damaged := whole[:start_byte].ljust(len(whole), b"\xa5"))
    lab.start().inject(2, area=1200)
    lab.wait_for(lab.stop_file.exists, "the stop")
    assert "damaged" in lab.status()["store_fault"]
    assert lab.command("verify").returncode == 1
    assert lab.end() == 0
    assert store.read_bytes() == damaged


def test_a_store_that_is_removed_while_in_use_shows_as_a_fault(lab):
    lab.configure().start()
    (lab.state / "peakguard.db").unlink()
    lab.inject(1, tail=3)
    lab.wait_for(lab.stop_file.exists, "the stop")
    assert "damaged" in lab.wait_for(lambda: lab.status()["store_fault"], "the fault to show")


def test_after_the_store_is_lost_old_files_are_history(lab, clock):
    lab.configure(method(replicates=1, limits="tailing = { max = 1.8 }")).start().inject(1, tail=3)
    lab.wait_for_injections(1)
    lab.end()
    (lab.state / "peakguard.db").rename(lab.folder / "set-aside.db")
    clock.shift("+2d")
    assert results(lab.start(environment=clock.environment).wait_for_injections(1)) == ["FAILED"]
    assert not lab.events()


def test_a_second_service_and_a_newer_store_are_refused(lab):
    second = lab.configure().start().command("run")
    assert second.returncode == 2
    assert second.stderr == f"peakguard: another peakguard service is already using the state directory {lab.state}\n"
    lab.end()
    with closing(sqlite3.connect(lab.state / "peakguard.db")) as db:
        db.execute("PRAGMA user_version = 999")
    for command in ("run", "status", "verify"):
        refused = lab.command(command)
        assert (refused.returncode, "written by a newer peakguard" in refused.stderr) == (2, True)
