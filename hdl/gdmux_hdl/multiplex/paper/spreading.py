# amaranth: UnusedElaboratable=no
"""The FFFT of the paper's Figure 1: V_k = Σ v_i·root^(ik), one k on each clock."""

from amaranth.hdl import Cat, Const, Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from gdmux import Scheme

from ...arithmetic.multiplier import full_latency
from ...codes.serial.evaluation import levels_to_sum, total
from ...flow.probes import output_port, probe
from .carriers import times_carriers


class Spreader(wiring.Component):
    """Bit i of `v` is user i's. `V_k` comes `latency` clocks after slot k's `step`."""

    def __init__(self, scheme: Scheme, effort: int) -> None:
        self._scheme, self._effort = scheme, effort
        self._adder_levels = levels_to_sum(scheme.users, lut=4)
        self.latency = full_latency(scheme.field, effort) + self._adder_levels
        super().__init__({"step": In(1), "v": In(scheme.users), "V_k": Out(scheme.field.m)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        symbols = []
        for i, bit in enumerate(self.v):
            element = Cat(probe(m, bit, f"v_{i}"), Const(0, len(self.V_k) - 1))
            symbols.append(output_port(m, element, f"symbol_{i}"))
        products = times_carriers(m, self._scheme, symbols, self.step, +1, self._effort)
        m.d.comb += self.V_k.eq(total(m, products, len(self.V_k), self._adder_levels, 4, "adders"))
        return m
