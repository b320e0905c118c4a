"""Shows the wrong gains that spoil the data's labels, and leave the marker's as they were."""

from amaranth.hdl import Cat, Const, Module, Value

from gdmux.link.modem import LEAST_PSK8_SIZE, Modem

from ..flow.core import Block
from ..flow.logic import delay, ones_complement_size, register_each, split


class LevelCheckBlock(Block):
    """A hard or soft `slicer`, with its latency, and `Modem.is_out_of_range` above its word."""

    def __init__(self, slicer: Block, modem: Modem) -> None:
        self._slicer, self._modem = slicer, modem
        super().__init__(len(slicer.i), len(slicer.o) + 1, slicer.latency)

    def _out_of_range(self, m: Module) -> Value:
        modem, later = self._modem, self.latency - 1
        if modem.modulation not in ("qam16", "psk8"):
            return Const(0)
        # Synthesis shares these registers with the slicer's own.
        sizes = register_each(m, list(map(ones_complement_size, split(self.i, 2))), "sizes")
        if modem.modulation == "qam16":
            large = Cat(size >= modem.overrange for size in sizes)
            return delay(m, large, later, "too_large").any()
        small = Cat(size < LEAST_PSK8_SIZE for size in sizes)
        return delay(m, small, later, "too_small").all()

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.slicer = slicer = self._slicer
        m.d.comb += [slicer.i.eq(self.i), self.o.eq(Cat(slicer.o, self._out_of_range(m)))]
        return m
