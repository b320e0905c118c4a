# amaranth: UnusedElaboratable=no
"""Applies the winner's changes to a frame, a row on every clock, and despreads it."""

import operator

from amaranth.hdl import Cat, Const, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from gdmux.link.soft.chase import Chase

from ...flow.logic import balanced, delay, delay_valid, register, register_each, xor
from ...flow.probes import drive
from ...multiplex.guarded.serial import first_carriers
from . import ports
from .rows import polynomial_values
from .slots import Sweep
from .stores import Store, bank_counter

_AFTER_THE_LAST_ROW = 3


def correction_latency(chase: Chase) -> int:
    return ports.row_count(chase) + _AFTER_THE_LAST_ROW


class Correction(wiring.Component):
    """Keeps the hard decisions of the `rows`. `latency` clocks after a verdict's `start` on `i`,
    the `users` are `valid`, with the `error` flag and the number of symbols `corrected`."""

    def __init__(self, chase: Chase, bank_bits: int) -> None:
        self._chase, self.latency = chase, correction_latency(chase)
        super().__init__(
            {
                "rows": In(ports.rows(chase, bank_bits)),
                "i": In(ports.verdict(chase)),
                "valid": Out(1),
                "users": Out(sum(chase.scheme.user_widths)),
                "error": Out(1),
                "corrected": Out(chase.count_bits),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, chase, rows = Module(), self._chase, self.rows
        scheme, by_symbol = chase.scheme, ports.row_count(chase) > 1
        sweep = Sweep(m, self.i.start, ports.row_count(chase), "correcting")
        store = Store(m, rows.hard, rows.index, rows.bank, rows.valid, "hard_decisions")
        hard = store.read(
            sweep.index, bank_counter(m, len(rows.bank), sweep.last, "outgoing"), Const(1)
        )
        symbols = []
        for number, here in enumerate([sweep.index] if by_symbol else range(scheme.users)):
            terms = [Mux(change.position == here, change.value, 0) for change in self.i.changes]
            symbols.append(xor(register_each(m, terms, f"terms_{number}")))
        row = register(m, hard ^ Cat(symbols), "corrected_row")
        changed = register_each(m, [symbol.any() for symbol in symbols], "changed")

        first = delay(m, sweep.index == 0, 2, "first_row") if by_symbol else Const(1)
        count = Signal(chase.count_bits, name="changed_count", reset_less=True)
        so_far = [Mux(first, 0, count)] if by_symbol else []
        m.d.sync += count.eq(balanced(operator.add, [*so_far, *changed]))
        # Horner's rule takes V0 for the highest power. One more factor of the carrier undoes that.
        carriers = first_carriers(scheme)
        users = polynomial_values(m, scheme.field, carriers, carriers, row, first, None, "user")

        doubts = Cat(self.i.lost, self.i.doubtful)
        lost, doubtful = delay(m, doubts, _AFTER_THE_LAST_ROW - 1, "late_doubts")
        drive(m, self.valid, delay_valid(m, sweep.last, _AFTER_THE_LAST_ROW, "done"))
        drive(m, self.users, users)
        drive(m, self.error, lost | (doubtful & (count > chase.unquestioned)))
        drive(m, self.corrected, count)
        return m
