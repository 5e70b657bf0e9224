"""Live instruments against the service as a real process, through emulators on pseudo-terminals and sockets.

python -m benchmarks.live stop   from the deciding sample to a closed relay
python -m benchmarks.live load   50 instruments at 100 Hz
"""

import argparse
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from drivers.formats import read
from drivers.injection import Array
from monitor.integration import Integrator
from monitor.service.presence import instrument_dir
from tests.emulators import as_toml
from tests.emulators.lines import Lines
from tests.emulators.relays import Lcus, ModbusRelay
from tests.emulators.scpi import Truevolt
from tests.service import Lab, method, trace

MAU_PER_V = 1000
WINDOW_END_MIN = 2.3
METHOD = method(replicates=1, limits="tailing = { max = 1.8 }")


@contextmanager
def service(instruments: list[tuple[Any, Any]], points: int) -> Iterator[Lab]:
    """An instrument for each pair of digitiser and relay, named by its position."""
    with tempfile.TemporaryDirectory() as folder, ExitStack() as running:
        lab, tables = Lab(Path(folder)), []
        for number, (digitiser, relay) in enumerate(instruments):
            for device in (digitiser, relay):
                device.tick_s = 0.5  # they wake when spoken to, and would otherwise compete with the service
                running.enter_context(device)
            run = {"run_time_min": points / digitiser.rate_hz / 60, "sequence_table": "table.csv", "timeout_s": 60}
            source = as_toml(digitiser.settings() | run | {"gain": MAU_PER_V})
            tables.append(
                f'[[instrument]]\nname = "{number}"\nmethod = "method.toml"\nreports.formats = []\n'
                f"source = {source}\ncontrol = {as_toml(relay.settings())}\n"
            )
        lab.config.write_text("\n".join(tables))
        (lab.folder / "method.toml").write_text(METHOD)
        (lab.folder / "table.csv").write_text("Sample,Injections\nStd,9\n")
        running.callback(lab.end)
        yield lab.start()


def deciding_sample(t_min: Array, y: Array) -> int:
    """The first with which the integrator has settled all of the component's window."""
    integrator = Integrator()
    for index in range(y.size):
        integrator.feed(t_min[index : index + 1], y[index : index + 1])
        if integrator.settled_min >= WINDOW_END_MIN:
            return index
    raise SystemExit("the window never settled, so there is no early verdict to time")


def stop(trials: int) -> None:
    t_min, y = trace(seed=1, tail=3, run_min=8, rate_hz=10)
    y = np.round(y, 4)  # so that the meter's nine digits carry it unchanged
    deciding, pauses_s = deciding_sample(t_min, y), np.random.default_rng(1).uniform(0.6, 0.7, trials)
    print(f"The peak is at 2 min, its window ends at {WINDOW_END_MIN} min, and {t_min[deciding]:.2f} min decides.")
    for digitiser_kind, relay_kind in ((Lines, Lcus), (Truevolt, ModbusRelay)):
        instruments, delays_s = [(digitiser_kind(rate_hz=10), relay_kind()) for _ in range(trials)], []
        with service(instruments, y.size) as lab:
            for (digitiser, relay), pause_s in zip(instruments, pauses_s, strict=True):
                digitiser.start()
                digitiser.play(y[:deciding] / MAU_PER_V)
                time.sleep(pause_s)  # of uneven length, so the sample falls anywhere between two reads
                if relay.closed_at_s:
                    raise SystemExit("the relay closed before the deciding sample")
                sent_s = time.monotonic()
                digitiser.play(y[deciding : deciding + 1] / MAU_PER_V)
                delays_s.append(lab.wait_for(lambda relay=relay: relay.closed_at_s, "the relay")[0] - sent_s)
        median, worst = 1000 * np.median(delays_s), 1000 * max(delays_s)
        route = f"{digitiser_kind.__name__} to {relay_kind.__name__}"
        print(f"{route}: median {median:.0f} ms, worst {worst:.0f} ms of {trials} (target 200 ms)")


def load(count: int, run_min: float) -> None:
    """Every sample is written by itself, at its own time, and all runs end together."""
    rate_hz = 100
    traces = np.array([trace(seed=seed, run_min=run_min, rate_hz=rate_hz)[1] for seed in range(count)]) / MAU_PER_V
    instruments = [(Lines(rate_hz=rate_hz), Lcus()) for _ in range(count)]
    with service(instruments, traces.shape[1]) as lab:
        process = psutil.Process(lab.process.pid)
        cpu_before_s, began_s = sum(process.cpu_times()[:2]), time.monotonic()
        for digitiser, _ in instruments:
            digitiser.start()
        for index, readings in enumerate(traces.T):
            time.sleep(max(0, began_s + index / rate_hz - time.monotonic()))
            for (digitiser, _), reading in zip(instruments, readings, strict=True):
                digitiser.play([reading])
        ended_s = time.monotonic()
        lab.wait_for(lambda: len(lab.logged("verdict")) >= count, "the verdicts", timeout_s=300)
        judged_s = time.monotonic()
        cores = (sum(process.cpu_times()[:2]) - cpu_before_s) / (judged_s - began_s)
        peak_kib = int(Path(f"/proc/{process.pid}/status").read_text().partition("VmHWM:")[2].split()[0])
        passed = sum(line["result"] == "PASSED" for line in lab.logged("verdict"))
        lab.end()
        saved = (next(instrument_dir(lab.state, str(number)).glob("runs/*.cdf")) for number in range(count))
        whole = sum(
            np.array_equal(read(path).injections[0].signals[0].y, sent * MAU_PER_V)
            for path, sent in zip(saved, traces, strict=True)
        )
    print(f"{count} instruments at {rate_hz} Hz for {run_min:g} min")
    print(f"{cores:.2f} of a core (target under 1), at most {peak_kib / 1024:.0f} MiB (target under 400)")
    print(f"{whole} runs were saved with every sample, and {passed} passed")
    print(f"the last verdict came {judged_s - ended_s:.1f} s after the runs had ended")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("case", choices=["stop", "load"])
    parser.add_argument("--trials", type=int, default=20)
    parser.add_argument("--instruments", type=int, default=50)
    parser.add_argument("--run-min", type=float, default=3, help="at least 3, to hold the peak")
    args = parser.parse_args()
    if args.case == "stop":
        stop(args.trials)
    else:
        load(args.instruments, args.run_min)


if __name__ == "__main__":
    main()
