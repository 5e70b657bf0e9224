import io
import json
import os
import subprocess
from contextlib import suppress
from functools import partial

import pytest

from monitor.cli import main
from tests.emulators import as_toml
from tests.emulators.data_systems import ChemStation, WebServer
from tests.emulators.lines import Lines
from tests.emulators.relays import KmTronic, Lcus, ModbusRelay
from tests.emulators.scpi import Switch, Truevolt
from tests.service import PEAKGUARD, method
from tests.waiting import wait_for


@pytest.fixture
def check(lab, capsys):
    def check(*flags):
        status = main(["check", "--config", str(lab.config), *flags])
        return status, "".join(capsys.readouterr())

    return check


def controls(*devices):
    return f"[{', '.join(as_toml(device.settings()) for device in devices)}]"


def test_every_route_is_probed_and_nothing_is_stopped_or_written(lab, check):
    with (
        Truevolt() as meter,
        Lcus() as lcus,
        KmTronic() as kmtronic,
        ModbusRelay() as modbus,
        Switch() as switch,
        WebServer() as server,
        ChemStation(lab.export) as macro,
    ):
        others = ', { kind = "file", path = "STOP" }, { kind = "command", stop = ["touch", "STOP"] }]'
        routes = controls(lcus, kmtronic, modbus, switch, server, macro).removesuffix("]") + others
        lab.configure(source=as_toml(meter.settings() | {"run_time_min": 4}), control=routes)
        status, said = check()
    assert (status, said.count("  ok  ")) == (0, 11), said
    assert "34465A" in said
    assert meter.commands == ["*IDN?"]
    assert lcus.heard == b""
    assert kmtronic.changes == modbus.changes == switch.changes == server.requests == macro.ran == []
    assert not lab.stop_file.exists()
    assert not lab.state.exists()


@pytest.mark.parametrize(
    ("broken", "cause"),
    [
        ({"source": '{ kind = "folder", path = "gone" }'}, "gone cannot be read: No such file"),
        ({"source": '{ kind = "serial", port = "no-such-port", rate_hz = 5 }'}, "there is no such device"),
        ({"source": '{ kind = "serial", port = "loop://", rate_hz = 5, sequence_table = "t.csv" }'}, "t.csv cannot be"),
        ({"control": '{ kind = "file", path = "gone/STOP" }'}, "gone cannot be written"),
        ({"control": '{ kind = "command", stop = ["./gone"] }'}, "./gone is not found"),
        ({"control": '{ kind = "chemstation", folder = "export", timeout_s = 0.1 }'}, "is it running?"),
        ({"warning": '[{ do = "run", command = ["./gone"] }]'}, "./gone is not a program"),
        ({"warning": '[{ do = "notify", url = "nonsense://x" }]'}, "does not understand the URL"),
        ({"warning": '[{ do = "notify", secret_url = { file = "gone.url" } }]'}, "gone.url"),
    ],
)
def test_a_failure_names_its_cause_and_the_other_probes_go_on(broken, cause, lab, check):
    lab.configure(**broken)
    status, said = check()
    (failure,) = [line for line in said.splitlines() if "FAILED" in line]
    assert status == 1
    assert cause in failure
    assert "ok     program" in said


def test_a_refused_connection_is_told_from_a_silent_device(lab, check):
    with Truevolt() as meter, ModbusRelay() as relay:
        meter.unplug()
        relay.is_mute = True
        control = as_toml(relay.settings() | {"timeout_s": 0.1})
        lab.configure(source=as_toml(meter.settings() | {"run_time_min": 4}), control=control)
        status, said = check()
    assert status == 1
    assert f"{meter.wire.resource} cannot be reached: Connection refused" in said
    assert f"{relay.wire.port} did not answer" in said


@pytest.mark.parametrize(
    ("settings", "flags", "cause"),
    [
        ({"control": '{ kind = "file", pth = "STOP" }'}, [], "pth"),
        ({"method_text": method(limits="tailng = { max = 2 }")}, [], "tailing"),
        ({"control": '{ kind = "command", stop = ["true"] }', "not_run": '[{ do = "pause" }]'}, [], "cannot send one"),
        ({"control": '{ kind = "command", stop = ["true"] }'}, ["--send", "pause"], "no control that can send a pause"),
        ({}, ["--instrument", "gc"], "hplc"),
    ],
)
def test_wrong_settings_are_refused_before_any_probe(settings, flags, cause, lab, check):
    lab.configure(**settings)
    status, said = check(*flags)
    assert status == 2
    assert cause in said
    assert "  ok  " not in said


def test_a_live_source_that_could_never_pass_gets_notes(lab, check):
    with Truevolt() as meter:
        lab.configure(source=as_toml(meter.settings() | {"run_time_min": 2}))
        _, said = check()
    assert "before the window of main" in said
    assert "none will be known as a standard" in said


def test_beside_the_service_the_sources_port_is_left_alone(lab, check):
    with Lines() as device:
        control = {"kind": "serial", "port": device.wire.port, "stop": "STOP\n"}
        lab.configure(source=as_toml(device.settings()), control=as_toml(control)).start()
        status, said = check()
        assert (status, said.count("the running service reports it up")) == (0, 2)
        status, said = check("--send", "stop", "--yes")
        assert status == 1
        assert "perhaps the running service" in said
        assert device.heard == b""


def test_at_a_terminal_each_control_is_asked_about_before_it_sends(lab):
    keyboard, terminal = os.openpty()
    os.set_blocking(keyboard, False)
    shown = bytearray()

    def shows(text):
        with suppress(BlockingIOError):
            shown.extend(os.read(keyboard, 4096))
        return text in shown

    with Lcus() as first, Lcus() as second:
        lab.configure(control=controls(first, second))
        command = [*PEAKGUARD, "check", "--config", lab.config, "--send", "stop"]
        with subprocess.Popen(command, stdin=terminal, stdout=terminal, stderr=terminal) as process:
            try:
                for number, answer in ((1, b"\n"), (2, b"y\n")):
                    wait_for(partial(shows, b"(number %d)? [y/N]" % number), "the question")
                    assert first.heard == second.heard == b""
                    os.write(keyboard, answer)
                wait_for(partial(shows, b"--send resume"), "the outcome")
                assert process.wait(30) == 0
            finally:
                process.kill()
        wait_for(lambda: second.changes)
    os.close(keyboard)
    os.close(terminal)
    assert (first.heard, second.changes) == (b"", [(0, True)])


def test_with_nobody_to_ask_it_sends_only_if_told_to(lab, check, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.StringIO())
    lab.configure()
    status, said = check("--send", "stop")
    assert (status, lab.stop_file.exists()) == (2, False)
    assert "--yes" in said
    assert check("--send", "stop", "--yes")[0] == 0
    assert json.loads(lab.stop_file.read_text())["command"] == "stop"
    assert not lab.state.exists()
