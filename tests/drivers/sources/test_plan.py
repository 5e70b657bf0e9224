"""Following a sequence table across edits, restarts and new sequences."""

import pytest

from tests.drivers.sources.listening import Listening
from tests.emulators.lines import Lines
from tests.waiting import wait_for


class Bench:
    def __init__(self, device, folder):
        self.device, self.folder, self.table = device, folder, folder / "table.csv"

    def write(self, *samples):
        self.table.write_text("Sample,Role\n" + "".join(f"{sample},standard\n" for sample in samples))

    def service(self):
        return Listening(self.device.settings() | {"sequence_table": self.table}, self.folder)

    def inject(self, service, sample=""):
        number = len(service.runs) + 1
        self.device.inject([1, 2], sample)
        return service.run(number)


@pytest.fixture
def bench(tmp_path):
    with Lines() as device:
        bench = Bench(device, tmp_path)
        bench.write("A", "B", "C")
        yield bench


def test_the_place_survives_a_restart_even_in_the_middle_of_a_run(bench):
    with bench.service() as service:
        first = bench.inject(service)
        bench.device.start()
        wait_for(lambda: len(service.begun) == 2, "the second run")
    with bench.service() as service:
        bench.device.play([1, 2])
        bench.device.end()
        third = bench.inject(service)
    assert (first.sample, third.sample, third.last_of_sequence, third.sequence) == ("A", "C", True, first.sequence)


@pytest.mark.parametrize(
    ("edited", "third", "is_new"),
    [("ABCD", "C", False), ("ABXC", "X", False), ("ZBC", "C", False), ("XYZ", "X", True), ("AY", "A", True)],
    ids=["appended", "inserted", "corrected", "replaced", "replaced but for the first"],
)
@pytest.mark.parametrize("while_running", [True, False])
def test_only_a_new_sequence_begins_again(bench, edited, third, is_new, while_running):
    with bench.service() as service:
        before = bench.inject(service)
        bench.inject(service)
        if while_running:
            bench.write(*edited)
            after = bench.inject(service)
    if not while_running:
        bench.write(*edited)
        with bench.service() as service:
            after = bench.inject(service)
    assert (after.sample, after.sequence != before.sequence) == (third, is_new)


def test_the_command_begins_again_and_outlasts_a_restart(bench):
    with bench.service() as service:
        bench.inject(service)
        service.context.new_sequence.set()
        wait_for(lambda: not service.context.new_sequence.is_set(), "the command to be taken")
    with bench.service() as service:
        assert bench.inject(service).sample == "A"


def test_a_run_beyond_the_end_borrows_nothing_and_shows_in_health(bench):
    bench.write("A")
    with bench.service() as service:
        bench.inject(service)
        extra = bench.inject(service)
        assert (extra.sample[:6], extra.role, extra.row) == ("run at", "sample", None)
        assert "beyond the end" in service.wait_until_down()
        bench.write("A", "B", "C")
        assert bench.inject(service).sample == "C"
        service.wait_until_up_again()


def test_a_name_on_the_wire_finds_its_own_row_or_none(bench):
    with bench.service() as service:
        runs = [bench.inject(service, sample) for sample in ("b", "Wash", "C")]
    assert [(run.sample, run.row, run.role) for run in runs] == [
        ("B", 2, "standard"),
        ("Wash", None, None),
        ("C", 3, "standard"),
    ]


def test_the_last_good_table_serves_while_the_file_is_away(bench):
    with bench.service() as service:
        bench.inject(service)
        bench.table.unlink()
        assert bench.inject(service).sample == "B"
        assert "cannot be read" in service.wait_until_down()
