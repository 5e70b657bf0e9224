from dataclasses import replace
from datetime import timedelta
from itertools import permutations

import pytest

from drivers.formats import merge_channels, same_injection
from drivers.injection import Injection, Signal
from tests import exports

T, Y = exports.trace(20)
LATER = exports.NOON + timedelta(minutes=10)


def channel(path, name, **fields):
    return replace(Injection(path, "Std", (Signal(name, None, T, Y),), "empower-arw", one_channel=True), **fields)


@pytest.mark.parametrize(
    ("mine", "theirs", "same"),
    [
        ({"sequence": "a"}, {"sequence": "a"}, True),
        ({"acquired": LATER}, {"acquired": LATER}, True),
        ({"acquired": LATER, "sample": "1"}, {"acquired": LATER, "sample": "2"}, True),  # named after their files
        ({}, {}, False),
        ({"sequence": "a", "sample": "1"}, {"sequence": "a", "sample": "2"}, False),
        ({"sequence": "a"}, {"sequence": "b"}, False),
        ({"sequence": "a"}, {"sequence": "a", "path": "other/2.arw"}, False),
        ({"sequence": "a", "injection_number": 1}, {"sequence": "a", "injection_number": 2}, False),
        ({"acquired": exports.NOON}, {"acquired": LATER}, False),
        ({"acquired": LATER}, {"acquired": LATER, "sample": "Blank"}, False),
        ({"acquired": LATER}, {"acquired": LATER, "format": "andi-cdf"}, False),
        ({"acquired": LATER}, {"acquired": LATER, "one_channel": False}, False),
    ],
)
def test_channels_belong_together_only_on_evidence(mine, theirs, same):
    a, b = channel("1.arw", "A", **mine), replace(channel("2.arw", "B"), **theirs)
    assert same_injection(a, b) == same_injection(b, a) == same


def test_replicates_on_one_channel_stay_apart():
    assert len(merge_channels([channel(f"{i}.arw", "A", sequence="a") for i in range(3)])) == 3


def test_undated_replicates_pair_up_by_file_name_in_any_order():
    files = [channel(f"r{number}.arw", name, sequence="a") for number, name in zip((8, 9, 10, 11), "ABAB", strict=True)]
    for order in permutations(files):
        merged = merge_channels(order)
        assert merged[0].path == order[0].path
        assert {injection.signals for injection in merged} == {a.signals + b.signals for a, b in (files[:2], files[2:])}


def test_a_merged_injection_keeps_the_place_of_its_first_file():
    other = channel("x.txt", "A", one_channel=False)
    c, a, b = (channel(f"{name}.arw", name, acquired=LATER, vial="3" if name == "B" else None) for name in "CAB")
    first, second = merge_channels([c, other, a, b])
    assert (first.path, first.vial, [signal.name for signal in first.signals]) == ("C.arw", "3", ["A", "B", "C"])
    assert second is other
