"""Check that the stored record is whole. The exit status is 0 if it is, and 1 if it is not.

Example:
  peakguard verify --config peakguard.toml
"""

import argparse

from monitor.cli.site import Site, add_config
from monitor.store.chain import verify
from monitor.store.schema import FILE_NAME


def arguments(parser: argparse.ArgumentParser) -> None:
    add_config(parser)


def run(args: argparse.Namespace) -> int:
    state_dir = Site.load(args.config).state_dir
    if not (state_dir / FILE_NAME).exists():
        print(f"The record is NOT whole: there is no store in {state_dir}.")
        return 1
    audit = verify(state_dir)
    if audit.fault:
        print(f"The record is NOT whole: {audit.fault}.")
        return 1
    print(f"The record is whole: {audit.entries} entries. The last one's hash is {audit.last_hash}.")
    return 0
