"""The shipped examples, changed only in where they connect, work against the emulators."""

import tomllib
from pathlib import Path

import pytest

from tests.drivers.controls.ordering import control_from, send
from tests.drivers.sources.listening import Listening
from tests.emulators.data_systems import ChemStation
from tests.emulators.dataq import Di2108
from tests.emulators.lines import JuHplc
from tests.emulators.relays import KmTronic, Lcus, ModbusRelay, Numato
from tests.emulators.scpi import Hp34401a, Truevolt
from tests.emulators.wire import Terminal
from tests.waiting import wait_for

EXAMPLES = Path(__file__).parents[2] / "config" / "instruments"


def table(example, name, device):
    settings = tomllib.loads((EXAMPLES / f"{example}.toml").read_text())["instrument"][0][name]
    return settings | {key: value for key, value in device.settings().items() if key in ("port", "resource", "folder")}


@pytest.mark.parametrize(
    ("example", "make"),
    [("juhplc", JuHplc), ("di-2108", Di2108), ("truevolt", Truevolt), ("34401a", lambda: Hp34401a(Terminal()))],
)
def test_a_source_reads_half_a_volt_above_rest_as_1000_mau(example, make, tmp_path):
    with make() as device:
        settings = table(example, "source", device)
        settings |= {"run_time_min": 0.01, "sequence_table": EXAMPLES / settings["sequence_table"]}
        settings |= {"framing": "8N2"} if "framing" in settings else {}  # a pseudo-terminal has no parity
        with Listening(settings, tmp_path) as listening:
            device.inject([0.55] * 20)
            run = listening.run(1)
    assert (run.sample, run.role, run.fault) == ("Blank", "blank", None)
    assert run.signals[0].y == pytest.approx(1000, abs=0.3)


@pytest.mark.parametrize(
    ("example", "kind"), [("lcus", Lcus), ("kmtronic", KmTronic), ("numato", Numato), ("modbus", ModbusRelay)]
)
def test_a_relay_board_pulses_for_a_stop_and_holds_for_a_pause(example, kind):
    with kind() as board:
        settings = table(example, "control", board)
        control_from(settings).probe()
        receipts = [send(settings, command) for command in ("stop", "pause", "resume")]
        wait_for(lambda: board.changes == [(0, True), (0, False), (1, True), (1, False)], "the relays")
    assert {receipt.acknowledged for receipt in receipts} == {kind is not Lcus}


def test_our_macro_allows_the_commands_of_the_example(tmp_path):
    with ChemStation(tmp_path) as macro:
        for command in ("stop", "pause", "resume"):
            send(table("chemstation", "control", macro), command)
    assert macro.ran == ["AbortRun", "PauseSequence", "ResumeSequence"]
    assert all(f"|{command}|" in (EXAMPLES / "peakguard.mac").read_text() for command in macro.ran)
