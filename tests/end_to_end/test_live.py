"""From an emulated digitiser, through the service as a real process, to an emulated relay."""

import subprocess

import numpy as np
import pytest

import monitor
from drivers.formats import read
from monitor.store.records import InjectionRecord
from tests.emulators import as_toml
from tests.emulators.lines import Lines
from tests.emulators.relays import Lcus, ModbusRelay
from tests.emulators.scpi import Truevolt
from tests.service import PEAKGUARD, Lab, method, trace
from tests.waiting import wait_for

MAU_PER_V = 1000
ONE_STANDARD = method(replicates=1, limits="tailing = { max = 1.8 }")


@pytest.fixture
def lab(tmp_path):
    lab = Lab(tmp_path)
    (tmp_path / "table.csv").write_text("Sample,Injections\nStd,9\n")
    yield lab
    lab.end()


def start(lab, digitiser, relay, points, gain=MAU_PER_V, **events):
    run = {"run_time_min": points / digitiser.rate_hz / 60, "sequence_table": "table.csv", "timeout_s": 60}
    source = digitiser.settings() | run | {"gain": gain, "unit": "mAU"}
    lab.configure(ONE_STANDARD, source=as_toml(source), control=as_toml(relay.settings()), **events).start()


@pytest.mark.parametrize("kind", [Lines, Truevolt])
def test_a_real_trace_gives_the_areas_of_its_own_file(kind, lab, corpus):
    (signal,) = read(corpus / "files/andi-cdf/cheminfo/agilent-hplc.cdf").injections[0].signals
    gain = float(np.abs(signal.y).max())
    with kind(rate_hz=1 / (60 * float(np.diff(signal.t_min).mean()))) as digitiser, Lcus() as relay:
        start(lab, digitiser, relay, signal.y.size, gain)
        digitiser.inject(signal.y / gain)
        lab.wait_for_injections(1)
    (record,) = lab.records(InjectionRecord)
    expected = [peak.area for peak in monitor.integrate(signal.t_min, signal.y)]
    assert len(expected) >= 3
    assert [peak.area for peak in record.signals[0].peaks] == pytest.approx(expected, rel=0.005)


@pytest.mark.parametrize(("kind", "board"), [(Lines, Lcus), (Truevolt, ModbusRelay)])
def test_a_failing_run_closes_the_relay_before_it_ends_and_only_once(kind, board, lab):
    good, tailing = (trace(seed=1, tail=tail, run_min=6)[1] / MAU_PER_V for tail in (0.5, 3))
    with kind(rate_hz=5) as digitiser, board() as relay:
        start(lab, digitiser, relay, good.size)
        digitiser.inject(good)
        assert lab.wait_for_injections(1)[0].result == "PASSED"
        assert relay.changes == []

        digitiser.start()
        digitiser.play(tailing[:-300])
        lab.wait_for(lambda: relay.coils[0], "the relay to close")
        assert lab.count() == 1
        digitiser.play(tailing[-300:])
        digitiser.end()
        assert lab.wait_for_injections(2)[1].result == "FAILED"
        assert lab.end() == 0
        assert relay.changes == [(0, True)]
    assert [stop.outcome for stop in lab.actions("stop")] == ["acknowledged" if board is ModbusRelay else "sent"]


@pytest.mark.parametrize("kind", [Lines, Truevolt])
def test_a_run_with_a_gap_is_not_run_and_the_source_carries_on(kind, lab):
    volts = trace(seed=1)[1] / MAU_PER_V
    with kind(rate_hz=5) as digitiser, Lcus() as relay:
        start(lab, digitiser, relay, volts.size)
        digitiser.start()
        digitiser.play(volts[:-100])  # the peak has passed, and was good
        digitiser.garble()
        digitiser.play(volts[-100:])
        digitiser.end()
        digitiser.inject(volts)
        broken, whole = lab.wait_for_injections(2)
        assert relay.changes == []
    assert (broken.result, broken.pending, whole.result) == ("NOT RUN", False, "PASSED")
    assert "broke off" in broken.reason


def test_a_restart_in_the_middle_of_a_run_moves_no_relay(lab):
    volts = trace(seed=1)[1] / MAU_PER_V
    with Lines(rate_hz=5) as digitiser, Lcus() as relay:
        start(lab, digitiser, relay, volts.size, not_run='[{ do = "stop" }]')
        digitiser.start()
        digitiser.play(volts[:100])
        lab.wait_for(lambda: any(lab.state.rglob("sequence-position.json")), "the run to begin")
        assert lab.end() == 0
        lab.start()
        digitiser.play(volts[100:])
        digitiser.end()
        digitiser.inject(volts)
        assert [verdict.result for verdict in lab.wait_for_injections(2)] == ["NOT RUN", "PASSED"]
        assert relay.heard == b""


def test_the_rehearsal_ends_in_a_stop(lab):
    said = lab.folder / "said"
    command = [*PEAKGUARD, "simulate", "--speed", "5000"]
    with (
        lab.config.open("w") as out,
        said.open("w") as err,
        subprocess.Popen(command, stdout=out, stderr=err) as process,
    ):
        try:
            wait_for(said.read_text, "the simulator")
            lab.start()
            lab.wait_for(lambda: "STOP: " in said.read_text(), "the stop", timeout_s=90)
        finally:
            process.terminate()
    results = [line["result"] for line in lab.logged("verdict")]
    assert "PASSED" in results[: results.index("FAILED")]
