# amaranth: UnusedElaboratable=no
"""Where the markers and the pilots fall. Both ends count it alike."""

from amaranth.hdl import Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from gdmux.link.framing import MARKER_SYMBOLS
from gdmux.radio.waveform import MARKER_BITS, PILOT_SPACING, Waveform

from ..flow.logic import lookup, register
from ..flow.probes import drive


class PilotSchedule(wiring.Component):
    """It moves on a symbol with each `step`, or goes back to a marker's first with `restart`.

    Two clocks after that, it says whether the symbol is a `pilot`, whether it is `known`, as pilots
    and markers are, its `bit` if so, and whether it `ends` the superframe.
    """

    def __init__(self, waveform: Waveform) -> None:
        self._length = waveform.framing.superframe_symbols
        outputs = dict.fromkeys(("pilot", "known", "bit", "ends"), Out(1))
        super().__init__({"step": In(1), "restart": In(1), **outputs})

    def elaborate(self, platform: object) -> Module:
        m, position = Module(), Signal(range(self._length), name="position")
        slot = Signal(range(PILOT_SPACING + 1))
        pilot = slot == PILOT_SPACING
        m.d.sync += [self.pilot.eq(pilot), self.ends.eq((position == self._length - 1) & ~pilot)]
        drive(m, self.known, register(m, pilot | (position < MARKER_SYMBOLS), "is_known"))
        drive(m, self.bit, register(m, lookup(position, MARKER_BITS), "marker_bit"))
        with m.If(self.step):
            with m.If(self.restart | self.ends):
                m.d.sync += [position.eq(0), slot.eq(0)]
            with m.Elif(self.pilot):
                m.d.sync += slot.eq(0)
            with m.Else():
                m.d.sync += [position.eq(position + 1), slot.eq(slot + 1)]
        return m
