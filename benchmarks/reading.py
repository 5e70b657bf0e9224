"""Time the reading of a large export in each format, and the refusal of input beyond a limit.

    python -m benchmarks.reading [--points 180000 1800000]
    python -m benchmarks.reading --cut FOLDER [--places 100]

Times are the least process CPU time of three runs, with the file in the page cache. With --cut, each export in the
folder is instead cut short at seeded places and within its last 12 bytes, and the outcomes are counted.
"""

import argparse
import contextlib
import random
import tempfile
import time
from collections import Counter
from pathlib import Path

import numpy as np

from drivers.formats import Export, ExportError, find_exports, read
from tests import exports
from tests.drivers.formats.test_limits import CASES

RATE_HZ = 100


def least_ms(path: Path) -> float:
    def once() -> float:
        start = time.process_time()
        with contextlib.suppress(ExportError):
            read(path)
        return time.process_time() - start

    return 1000 * min(once() for _ in range(3))


def time_reading(sizes: list[int]) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        print(f"{'ms to read':18}" + "".join(f"{points:>12,}" for points in sizes))
        for name, write in exports.WRITERS.items():
            print(f"{name:18}", end="")
            for points in sizes:
                path = write(folder / name, *exports.trace(points, minutes=points / RATE_HZ / 60))
                if len(read(path).injections[0].signals[0].y) != points:
                    raise SystemExit(f"{name} was misread")
                print(f"{least_ms(path):12.0f}", end="", flush=True)
            print()
        print("\nms to refuse")
        for name, (write_excess, _) in CASES.items():
            write_excess(folder / name)
            print(f"{name:18}{least_ms(folder / name):12.0f}")


def outcome(cut: Path, whole: Export) -> str:
    try:
        export = read(cut)
    except ExportError as error:
        return type(error).__name__
    found, expected = ([s.y for injection in e.injections for s in injection.signals] for e in (export, whole))
    if all(map(np.array_equal, found, expected)):
        return "same signals" if len(found) == len(expected) else "fewer signals, each whole"
    return "short signal, TAKEN AS PROVEN" if export.proven else "short signal, not proven"


def count_cuts(folder: Path, places: int) -> None:
    chance = random.Random(0)
    counts: Counter[tuple[str, str]] = Counter()
    with tempfile.TemporaryDirectory() as scratch:
        for path in find_exports(folder):
            for file in sorted(path.glob("*.[cC][hH]")) if path.is_dir() else [path]:
                data, whole, cut = file.read_bytes(), read(file), Path(scratch, file.name)
                for size in [*chance.sample(range(len(data)), places), *range(len(data) - 12, len(data))]:
                    cut.write_bytes(data[:size])
                    counts[whole.injections[0].format, outcome(cut, whole)] += 1
    for (name, result), count in sorted(counts.items()):
        print(f"{name:16}{result:32}{count:8,}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--points", type=int, nargs="+", default=[180_000])
    parser.add_argument("--cut", type=Path, metavar="FOLDER")
    parser.add_argument("--places", type=int, default=100)
    args = parser.parse_args()
    if args.cut:
        count_cuts(args.cut, args.places)
    else:
        time_reading(args.points)


if __name__ == "__main__":
    main()
