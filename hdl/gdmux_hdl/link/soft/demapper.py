"""The slicer that keeps how sure it was."""

from amaranth.hdl import Cat, Const, Module, Value

from gdmux.link.modem import Modem
from gdmux.link.soft.demapping import RELIABILITY_BITS, scale_shift

from ...flow.core import Block
from ...flow.logic import delay, ones_complement_size, register, register_each, saturated
from .ports import soft_label


class DemapperBlock(Block):
    """From a point to a `soft_label`."""

    def __init__(self, modem: Modem) -> None:
        self._modem = modem
        latency = {"psk8": 4, "qam16": 3}.get(modem.modulation, 1)
        super().__init__(2 * modem.iq_bits, soft_label(modem).size, latency)

    def _reliability(self, m: Module, distance: Value) -> Value:
        """Scaled, and saturated."""
        shift = scale_shift(self._modem)
        scaled = Cat(Const(0, max(-shift, 0)), distance[max(shift, 0) :])
        return saturated(m, scaled, RELIABILITY_BITS, "reliability")

    def elaborate(self, platform: object) -> Module:
        m, modem = Module(), self._modem
        axes = [self.i[: modem.iq_bits], self.i[modem.iq_bits :]][: modem.bits]
        signs, sizes = Cat(axis[-1] for axis in axes), list(map(ones_complement_size, axes))
        if modem.bits <= 2:
            word = Cat(signs, *(self._reliability(m, size) for size in sizes))
        else:
            signs, sizes = delay(m, signs, 2, "signs"), register_each(m, sizes, "sizes")
            of_signs = register_each(
                m, [self._reliability(m, size) for size in sizes], "sign_reliabilities"
            )
            decide = self._psk8 if modem.modulation == "psk8" else self._qam16
            word = decide(m, signs, sizes, of_signs)
        m.d.comb += self.o.eq(register(m, word, "soft_label"))
        return m

    def _qam16(self, m: Module, signs: Value, sizes: list[Value], of_signs: list[Value]) -> Value:
        width = self._modem.iq_bits
        beyond = register_each(m, [(s - self._modem.border)[:width] for s in sizes], "beyond")
        of_levels = (self._reliability(m, ones_complement_size(gap)) for gap in beyond)
        return Cat(signs, *(~gap[-1] for gap in beyond), *of_signs, *of_levels)

    def _psk8(self, m: Module, signs: Value, sizes: list[Value], of_signs: list[Value]) -> Value:
        i, q = sizes
        lead = register(m, i - q, "lead")
        early = register(m, Cat(signs[1], signs[0], lead[-1], *of_signs[::-1]), "early")
        gap = ones_complement_size(lead)
        to_diagonal = register(m, (gap - (gap >> 2))[: len(gap)], "to_diagonal")
        return Cat(early, self._reliability(m, to_diagonal))
