"""Many inputs side by side, each in one bit of a long integer: bit-parallel ternary simulation."""

from collections.abc import Sequence

import numpy as np

from gdmux.algebra import gf2
from gdmux.algebra.field import Array
from gdmux.beats import Port
from gdmux.digits import digit_bits, to_digits
from gdmux.words import to_bits

from ..netlist import Logic

Table = tuple[int, int] | None
"""The lanes in which a net is 1, and those in which it is 0. It is unknown in the others, and
None is unknown in all."""

_UNKNOWN = 0, 0


class Tables(Logic):
    def __init__(self, lanes: int) -> None:
        self.lanes, self.every = lanes, (1 << lanes) - 1
        super().__init__((0, self.every), (self.every, 0))

    def unknown(self) -> Table:
        return None

    def of_bits(self, bits: Array) -> list[Table]:
        """From a row for each lane, a table for each column."""
        return [(ones, ones ^ self.every) for ones in gf2.from_bits(bits.T)]

    def of_frames(self, frames: Array, port: Port) -> list[Table]:
        digits = to_digits(frames, port.p, port.digits)
        return self.of_bits(to_bits(digits, [digit_bits(port.p)] * sum(port.digits)))

    def words(self, bits: Sequence[Table]) -> tuple[list[int], list[int]]:
        """For each lane, the word that these bits make, and the mask of its unknown ones."""
        tables = [bit or _UNKNOWN for bit in bits]
        ones, unknown = [one for one, _ in tables], [self.every ^ a ^ b for a, b in tables]
        return list(gf2.transpose(ones, self.lanes)), list(gf2.transpose(unknown, self.lanes))

    def differing(self, seen: Sequence[Table], expected: Sequence[Table]) -> int:
        """The lanes in which some bit is not known to be as expected."""
        same = self.every
        for a, b in zip(seen, expected, strict=True):
            same &= self.XOR(a, b)[1]
        return self.every ^ same

    def NOT(self, a: Table) -> Table:
        return a and (a[1], a[0])

    def AND(self, a: Table, b: Table) -> Table:
        (a1, a0), (b1, b0) = a or _UNKNOWN, b or _UNKNOWN
        return a1 & b1, a0 | b0

    def OR(self, a: Table, b: Table) -> Table:
        (a1, a0), (b1, b0) = a or _UNKNOWN, b or _UNKNOWN
        return a1 | b1, a0 & b0

    def XOR(self, a: Table, b: Table) -> tuple[int, int]:
        (a1, a0), (b1, b0) = a or _UNKNOWN, b or _UNKNOWN
        return (a1 & b0) | (a0 & b1), (a1 & b1) | (a0 & b0)

    def MUX(self, a: Table, b: Table, select: Table) -> Table:
        (a1, a0), (b1, b0), (s1, s0) = a or _UNKNOWN, b or _UNKNOWN, select or _UNKNOWN
        return (a1 & s0) | (b1 & s1) | (a1 & b1), (a0 & s0) | (b0 & s1) | (a0 & b0)


def numbered(port: Port, start: int, count: int) -> Array:
    """So many of all the frames that there are, in the order of their numbers."""
    return np.transpose(np.unravel_index(np.arange(start, start + count), port.limits))
