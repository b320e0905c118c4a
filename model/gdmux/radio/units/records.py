"""What the units' models are made of."""

from collections.abc import Callable
from dataclasses import field
from typing import Any, TypeVar, cast

import numpy as np

from ...algebra.field import Array

Pair = tuple[int, int]
"""I and Q, or a magnitude and a phase."""

_F = TypeVar("_F", bound=Callable[..., Any])
_Unit = TypeVar("_Unit")

COMPILED: list[Callable[..., Any]] = []


def compiled(function: _F) -> _F:
    """Lets the compiled loop call it. numba is slow to import, so it is only noted here."""
    COMPILED.append(function)
    return function


def zeros(*shape: int) -> Array:
    """The default of a unit's field that holds several registers."""
    return field(default_factory=lambda: np.zeros(shape, np.int64))


def record(unit: _Unit) -> _Unit:
    """A dataclass as a numpy record with the same fields, which numba can change in place."""
    fields = vars(unit)
    layout = [(name, np.int64, np.shape(value)) for name, value in fields.items()]
    return cast(_Unit, np.rec.array([tuple(fields.values())], layout)[0])


def bare(unit: Any) -> Any:
    """A record's memory without its attributes, whose lookup would slow each call into numba."""
    return unit.base.view(np.dtype(unit.dtype.descr), np.ndarray)[0]


def named(memory: Any) -> Any:
    """The record again."""
    return memory.base.view(np.recarray)[0]


def padded(table: Any, size: int) -> list[int]:
    """Records of one layout share their compiled code, so a table has its greatest length."""
    return [*table, *[0] * (size - len(table))]


@compiled
def pair(registers: Array) -> Pair:
    """Their values now, which a later tick does not change."""
    return registers[0], registers[1]


@compiled
def saturated(value: int, bits: int) -> int:
    return max(min(value, (1 << bits - 1) - 1), -(1 << bits - 1))


@compiled
def wrapped(value: int, bits: int) -> int:
    return (value + (1 << bits - 1) & (1 << bits) - 1) - (1 << bits - 1)
