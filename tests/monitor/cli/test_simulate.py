import subprocess
import sys
import tomllib

import pytest

from drivers.simulator import Script
from monitor.cli import main
from tests.drivers.controls.ordering import send
from tests.drivers.sources.listening import Listening
from tests.emulators.wire import Socket
from tests.waiting import wait_for


@pytest.mark.parametrize("flags", [[], ["--port", "0"]], ids=["pseudo-terminal", "loopback"])
def test_the_printed_configuration_gets_runs_and_its_commands_are_obeyed(flags, tmp_path):
    printed, said = tmp_path / "rehearsal.toml", tmp_path / "said"
    command = [sys.executable, "-m", "monitor", "simulate", "--speed", "5000", *flags]
    with printed.open("w") as out, said.open("w") as err, subprocess.Popen(command, stdout=out, stderr=err) as process:
        try:
            wait_for(said.read_text, "the simulator")
            (instrument,) = tomllib.loads(printed.read_text())["instrument"]
            send(instrument["control"], "pause")
            wait_for(lambda: "PAUSE" in said.read_text(), "the pause")
            with Listening(instrument["source"], tmp_path) as listening:
                wait_for(lambda: len(listening.healths) >= 2, "a heartbeat, which is later than a run would begin")
                assert listening.begun == []
                send(instrument["control"], "resume")
                run = listening.run(2)
        finally:
            process.terminate()
    assert (run.sample, run.fault) == ("Std 1", None)
    assert run.signals[0].y == pytest.approx(Script().injection(2).signals[0].y, abs=1e-5)
    assert "Traceback" not in said.read_text()


def test_bad_flags_are_plain_errors(capsys):
    taken = Socket()
    taken.plug_in()
    for flags in (["--speed", "0"], ["--port", "70000"], ["--port", str(taken.number)]):
        assert main(["simulate", *flags]) == 2
    taken.close()
    assert "cannot be used" in capsys.readouterr().err
