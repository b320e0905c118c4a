# amaranth: UnusedElaboratable=no
"""The inverse FFFT of the paper's Figure 3: v_i = Σ V_k·root^(−ik), one k on each clock.

N is odd, so the paper's factor 1/N is 1 in a binary field.
"""

from amaranth.hdl import Cat, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from gdmux import Scheme

from ...arithmetic.multiplier import full_latency
from ...flow.logic import any_within, delay, delay_valid
from ...flow.probes import output_port, probe
from ...logic.xor.graph import level_for
from .carriers import times_carriers


class Despreader(wiring.Component):
    """Bit i of `v` is user i's, `latency` clocks after the `step` of the last slot.

    Each sum must then be 0 or 1. If one is not, no users' bits give this spectrum: it is `invalid`.
    """

    def __init__(self, scheme: Scheme, effort: int) -> None:
        self._scheme, self._effort = scheme, effort
        n, width = scheme.users, scheme.field.m
        self._multiplying = full_latency(scheme.field, effort)
        self._checking = level_for(n * (width - 1))
        self.latency = self._multiplying + 1 + self._checking
        spectrum = {"step": In(1), "k": In(range(n)), "V_k": In(width)}
        super().__init__(spectrum | {"v": Out(n), "invalid": Out(1)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        scheme = self._scheme
        symbols = [output_port(m, self.V_k, "V_k_for_all")] * scheme.users
        products = times_carriers(m, scheme, symbols, self.step, -1, self._effort)
        adding = delay_valid(m, self.step, self._multiplying, "adding")
        restarting = delay(m, self.k == 0, self._multiplying, "restarting")
        sums = [Signal(len(self.V_k), name=f"sum_{i}", reset_less=True) for i in range(len(self.v))]
        with m.If(adding):
            for total, product in zip(sums, products, strict=True):
                m.d.sync += total.eq(Mux(restarting, 0, total) ^ product)

        high_bits = Cat(total[1:] for total in sums)
        bits = delay(m, Cat(total[0] for total in sums), self._checking, "low_bits")
        users = Cat(probe(m, bit, f"v_{i}") for i, bit in enumerate(bits))
        m.d.comb += [
            self.invalid.eq(any_within(m, high_bits, self._checking, "high_bits")),
            self.v.eq(output_port(m, users, "users")),
        ]
        return m
