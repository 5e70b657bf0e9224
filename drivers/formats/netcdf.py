"""The netCDF classic container.

scipy.io reads it too, but takes a quarter of a second to import, trusts the sizes in a header, and does not say
where a variable lies, which is how a half-written file is known.
"""

import math
import struct
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from drivers.formats.base import ExportError, IncompleteError

Values = NDArray[Any]
Attributes = dict[str, Values]

_TYPES = {1: "i1", 2: "S1", 3: ">i2", 4: ">i4", 5: ">f4", 6: ">f8"}
_DIMENSIONS, _VARIABLES, _ATTRIBUTES = 10, 11, 12
_LONGEST_LIST = 8192  # the netCDF library's own limit on variables and attributes
_LONGEST_HEADER = 2**21
_DAMAGED = "its netCDF header is damaged"


@dataclass(frozen=True)
class Variable:
    values: Values
    attributes: Attributes
    end: int  # the offset just past its last byte


@dataclass(frozen=True)
class Dataset:
    attributes: Attributes
    variables: dict[str, Variable]
    written: int  # the offset just past the last byte that is not zero


class _Header:
    def __init__(self, data: bytes, written: int) -> None:
        self.data, self.written, self.position = data, written, 4

    def take(self, size: int) -> bytes:
        start, self.position = self.position, self.position + _padded(size)
        if self.position > _LONGEST_HEADER:
            raise ExportError(_DAMAGED)
        if start + size > self.written:
            raise IncompleteError("ends within its header")
        return self.data[start : start + size]

    def number(self, size: int = 4) -> int:
        return int.from_bytes(self.take(size))

    def name(self) -> str:
        return self.take(self.number()).decode("latin-1").rstrip("\0")

    def kind(self) -> np.dtype[Any]:
        if (code := self.number()) not in _TYPES:
            raise ExportError(_DAMAGED)
        return np.dtype(_TYPES[code])

    def names(self, tag: int) -> Iterator[str]:
        """The name of each item of a list; the caller takes the rest of the item."""
        found, length = self.number(), self.number()
        if (found != tag and length) or length > _LONGEST_LIST:
            raise ExportError(_DAMAGED)
        return (self.name() for _ in range(length))

    def attributes(self) -> Attributes:
        found = {}
        for name in self.names(_ATTRIBUTES):
            kind = self.kind()
            found[name] = np.frombuffer(self.take(self.number() * kind.itemsize), kind)
        return found


def parse(data: bytes) -> Dataset:
    """The dataset, whose arrays are views of `data`."""
    written = len(data.rstrip(b"\0"))
    header = _Header(data, written)
    records = header.number()
    if records == 0xFFFFFFFF:
        raise IncompleteError("its header says that it is still being written")
    lengths = [header.number() for _ in header.names(_DIMENSIONS)]
    attributes = header.attributes()
    layout = []
    for name in header.names(_VARIABLES):
        ids = np.frombuffer(header.take(4 * header.number()), ">u4").tolist()
        if len(ids) > 8 or any(i >= len(lengths) for i in ids):
            raise ExportError(_DAMAGED)
        own, kind, _size = header.attributes(), header.kind(), header.number()
        layout.append((name, [lengths[i] for i in ids], own, kind, header.number(8 if data[3] == 2 else 4)))

    # Variables along the unlimited dimension, whose length is written as 0, are interleaved record by record.
    slabs = [math.prod(shape[1:]) * kind.itemsize for _, shape, _, kind, _ in layout if shape[:1] == [0]]
    record_size = slabs[0] if len(slabs) == 1 else sum(map(_padded, slabs))
    variables = {}
    for name, shape, own, kind, start in layout:
        strides = [math.prod(shape[i + 1 :]) * kind.itemsize for i in range(len(shape))]
        if shape[:1] == [0]:
            shape[0], strides[0] = records, record_size
        if 0 in shape:
            continue
        end = start + sum((n - 1) * stride for n, stride in zip(shape, strides, strict=True)) + kind.itemsize
        if end > len(data):
            raise IncompleteError(f"has {len(data)} bytes, but its header describes at least {end}")
        variables[name] = Variable(np.ndarray(shape, kind, data, start, strides), own, end)
    return Dataset(attributes, variables, written)


def build(
    attributes: Mapping[str, str], variables: Mapping[str, tuple[str | None, Values, Mapping[str, str]]]
) -> bytes:
    """A file with text attributes, and variables given as their one dimension (if any), values and attributes."""
    lengths = {dimension: values.size for dimension, values, _ in variables.values() if dimension}
    codes = {np.dtype(kind): code for code, kind in _TYPES.items()}
    stored = [values.astype(values.dtype.newbyteorder(">")) for _, values, _ in variables.values()]

    def header(start: int) -> bytes:
        entries = []
        for (name, (dimension, _, own)), values in zip(variables.items(), stored, strict=True):
            shape = _numbers(1, list(lengths).index(dimension)) if dimension else _numbers(0)
            size = _padded(values.nbytes)
            entries.append(_text(name) + shape + _attributes(own) + _numbers(codes[values.dtype], size, start))
            start += size
        dimensions = _list(_DIMENSIONS, [_text(name) + _numbers(length) for name, length in lengths.items()])
        return b"CDF\x01" + _numbers(0) + dimensions + _attributes(attributes) + _list(_VARIABLES, entries)

    return header(len(header(0))) + b"".join(values.tobytes().ljust(_padded(values.nbytes), b"\0") for values in stored)


def _padded(size: int) -> int:
    return size + -size % 4


def _numbers(*numbers: int) -> bytes:
    return struct.pack(f">{len(numbers)}I", *numbers)


def _text(text: str) -> bytes:
    data = text.encode(errors="replace")
    return _numbers(len(data)) + data.ljust(_padded(len(data)), b"\0")


def _list(tag: int, items: list[bytes]) -> bytes:
    return _numbers(tag if items else 0, len(items)) + b"".join(items)


def _attributes(attributes: Mapping[str, str]) -> bytes:
    return _list(_ATTRIBUTES, [_text(name) + _numbers(2) + _text(value) for name, value in attributes.items()])
