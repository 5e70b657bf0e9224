"""What the operator's commands share."""

import argparse
import getpass

from monitor.cli.site import Site, add_config, add_instrument
from monitor.service.requests import ask_service


def arguments(parser: argparse.ArgumentParser) -> None:
    add_config(parser)
    add_instrument(parser)
    parser.add_argument("--reason", required=True, help="why; it goes on the record")
    parser.add_argument("--name", help="who; by default your login")


def operate(step: str, args: argparse.Namespace) -> int:
    site = Site.load(args.config)
    request = {"step": step, "name": args.name or getpass.getuser(), "reason": args.reason}
    print(ask_service(site.state_dir, site.choose(args.instrument), request))
    return 0
