# amaranth: UnusedElaboratable=no
"""The whiteness test that widens the carrier loop."""

from amaranth.hdl import Module, Mux, Signal, signed
from amaranth.lib.wiring import In, Out

from gdmux.radio.units.bandwidths import LENIENT_STEPS, WIDENINGS
from gdmux.radio.units.carrier import TABLE_ERROR_BITS
from gdmux.radio.units.widening import AGAINST, FOR, MEAN_SHIFT, TALLY_FRACTION_BITS, first_tally
from gdmux.radio.waveform import Waveform

from ...flow.logic import register, wire
from .unit import STATUS, Unit

WIDENING = Out(range(WIDENINGS + 1))


class BandwidthControl(Unit):
    """From the data symbols' phase `error`, which may come a step late, to the `widening`."""

    delay = 2

    def __init__(self, waveform: Waveform) -> None:
        self._first_tally = first_tally(waveform)
        super().__init__(error=In(signed(TABLE_ERROR_BITS)), lock=In(STATUS), widening=WIDENING)

    def elaborate(self, platform: object) -> Module:
        m, total = Module(), Signal(signed(TABLE_ERROR_BITS + MEAN_SHIFT))
        tally = Signal(TALLY_FRACTION_BITS + len(self.widening))
        agrees = register(m, self.error[-1] == total[-1], "agrees")
        votes = register(m, self.error.any(), "votes")
        # Below zero it wraps round, to more than the most.
        moved = wire(m, (tally + Mux(agrees, FOR, -AGAINST))[: len(tally)], "moved")
        is_old_enough = self.lock.bandwidth_step >= LENIENT_STEPS
        with m.If(self.tick):
            m.d.sync += [
                total.eq(total + (self.error - total.shift_right(MEAN_SHIFT))),
                self.widening.eq(Mux(is_old_enough, tally[TALLY_FRACTION_BITS:], 0)),
            ]
            with m.If(~self.lock.keep_tracking):
                m.d.sync += tally.eq(self._first_tally)
            with m.Elif(votes & (moved[TALLY_FRACTION_BITS:] <= WIDENINGS)):
                m.d.sync += tally.eq(moved)
        return m
