# amaranth: UnusedElaboratable=no
"""A candidate's metric: the sum of the reliabilities of the bits that it changes."""

from amaranth.hdl import Const, Module, Mux
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out
from amaranth.utils import ceil_log2

from gdmux.link.soft.chase import Chase
from gdmux.link.soft.demapping import RELIABILITY_BITS

from ...flow.logic import adder_tree, delay, delay_valid, register, register_each, split, wire, xor
from ...flow.probes import drive
from . import ports
from .stores import Store


def metric_latency(chase: Chase) -> int:
    """Reading the errors' reliabilities, masking them, adding them up, and adding the flips'."""
    return 2 + ceil_log2(max(chase.limit * chase.scheme.field.m, 1)) + 1


class CandidateMetric(wiring.Component):
    """Keeps the reliabilities of the `rows`. To each solution `i` it adds its pattern's `flips`,
    which come a clock before the candidate is due on `o`."""

    def __init__(self, chase: Chase, bank_bits: int) -> None:
        self._chase, self.latency = chase, metric_latency(chase)
        super().__init__(
            {
                "rows": In(ports.rows(chase, bank_bits)),
                "i": In(ports.solutions(chase, bank_bits)),
                "flips": In(ports.flips(chase)),
                "o": Out(ports.candidates(chase)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, rows, errors, metric = Module(), self.rows, self.i.errors, self.flips.metric
        if errors:
            width, by_symbol = self._chase.scheme.field.m, ports.row_count(self._chase) > 1
            store = Store(m, rows.reliabilities, rows.index, rows.bank, rows.valid, "reliabilities")
            terms = []
            for n, error in enumerate(errors):
                row = store.read(
                    error.position if by_symbol else Const(0, 1), self.i.bank, Const(1)
                )
                if not by_symbol:
                    position = register(m, error.position, f"position_{n}")
                    symbol = row.word_select(position, width * RELIABILITY_BITS)
                    row = wire(m, symbol, f"weights_{n}")
                value = register(m, error.value, f"value_{n}")
                terms += [Mux(bit, w, 0) for bit, w in zip(value, split(row, width), strict=True)]
            metric = metric + adder_tree(m, register_each(m, terms, "weights"), "errors_metric")
        values = delay(m, xor([error.value for error in errors]), self.latency - 1, "values")
        drive(m, self.o.start, delay_valid(m, self.i.start, self.latency, "starting"))
        drive(m, self.o.found, delay(m, self.i.found, self.latency, "found"))
        drive(m, self.o.metric, register(m, metric[: len(self.o.metric)], "metric"))
        drive(m, self.o.fingerprint, register(m, values ^ self.flips.fingerprint, "fingerprint"))
        return m
