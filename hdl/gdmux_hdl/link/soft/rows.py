# amaranth: UnusedElaboratable=no
"""From modulation symbols to rows of field symbols, and Horner's rule over those."""

from collections.abc import Sequence

import numpy as np
from amaranth.hdl import Cat, Const, Module, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from gdmux import Field
from gdmux.link.soft.chase import Chase
from gdmux.link.soft.demapping import RELIABILITY_BITS

from ...codes.serial.constants import scaling, symbols_of
from ...codes.serial.horner import horner_register
from ...flow.logic import choose, delay, delay_valid, linear, lookup, register, wire, xor
from ...flow.probes import drive
from . import ports
from .stores import bank_counter


class RowGearbox(wiring.Component):
    """Gives each row a clock after the label that completes it."""

    latency = 1

    def __init__(self, chase: Chase, bank_bits: int) -> None:
        self._chase = chase
        super().__init__({"i": In(ports.slotted(chase)), "o": Out(ports.rows(chase, bank_bits))})

    def elaborate(self, platform: object) -> Module:
        m, chase, slots, o = Module(), self._chase, self.i, self.o
        bits, count = chase.modem.bits, ports.row_count(chase)
        width = chase.scheme.line_width // count
        # For each such label's slot: the row, and the bits of the label that lie beyond it.
        ends = {
            ((row + 1) * width - 1) // bits: (row, -(row + 1) * width % bits)
            for row in range(count)
        }
        overhangs = sorted({overhang for _, overhang in ends.values()})
        labels = -(-(width + overhangs[-1]) // bits)

        def by_slot(value_of: dict[int, int]) -> Value:
            return lookup(slots.slot, [value_of.get(slot, 0) for slot in range(chase.slots)])

        choice = by_slot({slot: overhangs.index(overhang) for slot, (_, overhang) in ends.items()})

        def gathered(newest: Value, size: int, name: str) -> Value:
            """`size` bits of `newest` belong to each bit of the line."""
            history = newest
            if labels > 1:
                older = Signal((labels - 1) * len(newest), name=f"older_{name}", reset_less=True)
                history = Cat(older, newest)
                with m.If(slots.valid):
                    m.d.sync += older.eq(history[len(newest) :])
            stops = [len(history) - size * overhang for overhang in overhangs]
            windows = [history[stop - size * width : stop] for stop in stops]
            return register(m, choose(choice, windows), f"row_{name}")

        reliabilities = slots.newest.reliabilities.as_value()
        index = by_slot({slot: row for slot, (row, _) in ends.items()})
        drive(m, o.hard, gathered(slots.newest.label, 1, "bits"))
        drive(m, o.reliabilities, gathered(reliabilities, RELIABILITY_BITS, "reliabilities"))
        drive(m, o.index, register(m, index, "row_index"))
        drive(m, o.bank, bank_counter(m, len(o.bank), o.last, "incoming"))
        m.d.sync += [
            o.valid.eq(slots.valid & by_slot(dict.fromkeys(ends, 1))),
            o.last.eq(slots.last),
        ]
        return m


def polynomial_values(
    m: Module,
    field: Field,
    points: Sequence[int],
    weights: Sequence[int],
    row: Value,
    first: Value,
    valid: Value | None,
    name: str,
) -> Value:
    """For each point, its weight times the frame's polynomial there, a clock after the last row.
    Without `valid`, the rows must come on consecutive clocks."""
    symbols, values = symbols_of(row, field.m), []
    for number, (point, weight) in enumerate(zip(points, weights, strict=True)):
        factors = field.multiply(weight, field.power(point, np.arange(len(symbols))[::-1]))
        addend = xor([linear(scaling(field, f), s) for f, s in zip(factors, symbols, strict=True)])
        values.append(horner_register(m, field, point, addend, first, f"{name}_{number}", valid))
    return Cat(values)


class SyndromeUnit(wiring.Component):
    """A frame's syndromes are on `o` `latency` clocks after its last row."""

    def __init__(self, chase: Chase, bank_bits: int, latency: int) -> None:
        self._chase, self.latency, code = chase, latency, chase.scheme.code
        super().__init__(
            {"i": In(ports.rows(chase, bank_bits)), "o": Out(code.checks * code.field.m)}
        )

    def elaborate(self, platform: object) -> Module:
        m, code, rows, wait = Module(), self._chase.scheme.code, self.i, self.latency - 1
        points = code.syndromes(np.eye(code.n, dtype=int)[-2]).tolist()
        by_symbol = ports.row_count(self._chase) > 1
        first = delay(m, rows.index == 0, wait, "late_first") if by_symbol else Const(1)
        row = wire(m, delay(m, rows.hard, wait, "late_row"), "row")
        valid, weights = delay_valid(m, rows.valid, wait, "late_valid"), [1] * len(points)
        drive(
            m,
            self.o,
            polynomial_values(m, code.field, points, weights, row, first, valid, "syndrome"),
        )
        return m
