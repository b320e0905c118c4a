# amaranth: UnusedElaboratable=no
"""Retrieval of the missing components (the paper's section 3.3): V_2k = V_k², over and over."""

from itertools import pairwise

from amaranth.hdl import Cat, Const, Module, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from gdmux import Scheme

from ...flow.logic import choose, register
from ...flow.probes import probe
from ..serial.leaders import unpack
from .arithmetic import SquaringUnit
from .leaders import by_line_width


class FrobeniusRecovery(wiring.Component):
    """From the leaders `V_comp`, each in its own slot, to `V_k` in every slot.

    A register holds each leader, and a row of squarers behind it gives the rest of its coset. A
    leader is the lowest of its coset, so it has always come by the time that another is due.
    """

    def __init__(self, scheme: Scheme) -> None:
        self._scheme = scheme
        self._all_sent = scheme.format == "full"
        self.latency = 0 if self._all_sent else 2
        line = {"step": In(1), "k": In(range(scheme.users)), "V_comp": In(max(scheme.widths))}
        super().__init__(line | {"V_k": Out(scheme.field.m)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        if self._all_sent:
            m.d.comb += self.V_k.eq(self.V_comp)
            return m
        scheme, field = self._scheme, self._scheme.field
        due = register(m, self.k, "k_due")
        padded = Cat(self.V_comp, Const(0, field.m - len(self.V_comp)))
        leader = by_line_width(m, scheme, unpack, self.k, padded)
        spectrum: dict[int, Value] = {}
        for coset in scheme.cosets:
            arrives = self.step & (self.k == coset[0])
            spectrum[coset[0]] = register(m, leader, f"V_{coset[0]}", arrives)
            for k, doubled in pairwise(coset):
                m.submodules[f"squarer_{k}"] = squarer = SquaringUnit(field)
                m.d.comb += squarer.symbol.eq(spectrum[k])
                spectrum[doubled] = probe(m, squarer.square, f"V_{doubled}")
        m.d.sync += self.V_k.eq(choose(due, [spectrum[k] for k in range(scheme.users)]))
        return m
