"""SIGKILL at random moments while files arrive, against an undisturbed run of the same files.

python -m benchmarks.kills --kills 200
"""

import argparse
import tempfile
from pathlib import Path

from tests.kills import run_sequence


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--kills", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    injections = 7 + 3 * args.kills // 2
    with tempfile.TemporaryDirectory() as folder:
        calm = run_sequence(Path(folder) / "lab", injections, 0, args.seed)
        killed = run_sequence(Path(folder) / "lab", injections, args.kills, args.seed)
    print(f"{args.kills} kills during {injections} injections; verify finds {killed.pop('fault') or 'no fault'}")
    for name, outcome in killed.items():
        verdict = "the same as" if outcome == calm[name] else "DIFFERENT from"
        print(f"{len(outcome):5} {name}, {verdict} the undisturbed run's {len(calm[name])}")
    raise SystemExit(any(outcome != calm[name] for name, outcome in killed.items()))


if __name__ == "__main__":
    main()
