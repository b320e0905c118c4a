# amaranth: UnusedElaboratable=no
"""The watch for a stuck line. `gdmux.bridge.stuck` gives the rules, and is the model."""

from amaranth.hdl import Module, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out


class StuckLineWatch(wiring.Component):
    """`i` has the line's bits, of which `still_bits` equal ones in a row make it still.

    `verdict` pulses for each frame. `doubted` answers that frame's `exact` and `aligned` within
    the clock, and goes by the bits up to the clock before.
    """

    def __init__(self, still_bits: int) -> None:
        self._still_bits = still_bits
        bits = In(stream.Signature(1, always_ready=True))
        inputs = dict.fromkeys(("verdict", "exact", "aligned"), In(1))
        super().__init__({"i": bits, **inputs, "doubted": Out(1)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        level = Signal()
        run = Signal(range(self._still_bits), init=1)
        still = Signal()
        with m.If(self.i.valid & (self.i.payload == level)):
            m.d.sync += [run.eq(run + 1), still.eq(still | (run == self._still_bits - 1))]
        with m.Elif(self.i.valid):
            m.d.sync += [level.eq(self.i.payload), run.eq(1), still.eq(0)]

        doubted_before = Signal()
        m.d.comb += self.doubted.eq(~self.exact & (still | (doubted_before & self.aligned)))
        with m.If(self.verdict):
            m.d.sync += doubted_before.eq(self.doubted)
        return m
