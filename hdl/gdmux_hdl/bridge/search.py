# amaranth: UnusedElaboratable=no
"""The search for the frames' offset and polarity, from the demux's verdicts."""

from amaranth.hdl import Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from gdmux.bridge.parameters import FRAMES_IN_A_ROW


class FrameSearch(wiring.Component):
    """`verdict` pulses for each frame, and `good` then says whether it shows the right alignment.

    After each change of the alignment, the verdicts on `spoiled` frames are ignored.
    """

    def __init__(self, spoiled: int) -> None:
        self._spoiled = spoiled
        outputs = dict.fromkeys(("aligned", "inverted", "slip"), Out(1))
        super().__init__({"verdict": In(1), "good": In(1), **outputs})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        ignored = Signal(range(self._spoiled + 1))
        # Frames in a row that speak against `aligned`, whichever way it stands.
        against = Signal(range(FRAMES_IN_A_ROW))
        with m.If(self.verdict & (ignored != 0)):
            m.d.sync += ignored.eq(ignored - 1)
        with m.Elif(self.verdict):
            enough = against == FRAMES_IN_A_ROW - 1
            m.d.sync += against.eq(Mux((self.good == self.aligned) | enough, 0, against + 1))
            with m.If(enough):
                m.d.sync += self.aligned.eq(self.good)
            with m.If(~self.good & ~self.aligned):
                m.d.comb += self.slip.eq(self.inverted)
                m.d.sync += [self.inverted.eq(~self.inverted), ignored.eq(self._spoiled)]
        return m
