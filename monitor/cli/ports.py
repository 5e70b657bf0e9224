"""List the serial ports and VISA devices of this computer, by the names that a configuration takes.

Nothing is opened and no network is searched. A meter on the network is "TCPIP::<address>::5025::SOCKET".

Example:
  peakguard ports
"""

import argparse

from drivers.links.listing import serial_ports, visa_resources


def arguments(parser: argparse.ArgumentParser) -> None:
    """It has none."""


def run(args: argparse.Namespace) -> int:
    ports, resources = serial_ports(), visa_resources()
    for port in ports:
        print(port.description or "Serial port", f'port = "{port.port}"', f'resource = "{port.resource}"', sep="\n  ")
    for resource in resources:
        print("VISA device", f'resource = "{resource}"', sep="\n  ")
    if not ports and not resources:
        print("No serial port or VISA device is plugged in.")
    print('A meter on the network is not listed: give resource = "TCPIP::<address>::5025::SOCKET".')
    return 0
