# amaranth: UnusedElaboratable=no
"""Clock and data recovery by oversampling. `gdmux.bridge.recovery` describes the loop."""

from amaranth.hdl import Cat, Module, Mux, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.cdc import FFSynchronizer
from amaranth.lib.wiring import In, Out

from gdmux.bridge.recovery import HOLD_OFF_BITS, STEADY_SAMPLES, SYNCHRONISER_STAGES, Phase

from ..flow.logic import register, wire


class ClockRecovery(wiring.Component):
    """From the asynchronous `line` to its bits."""

    def __init__(self, clocks_per_bit: int) -> None:
        self._phase = Phase(clocks_per_bit)
        super().__init__({"line": In(1), "o": Out(stream.Signature(1, always_ready=True))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        period, zone, step = self._phase.clocks_per_bit, self._phase.zone, self._phase.step

        newest = Signal()
        older = Signal(2 * STEADY_SAMPLES - 1)
        m.submodules.synchroniser = FFSynchronizer(
            self.line, newest, stages=SYNCHRONISER_STAGES, reset_less=False
        )
        samples = Cat(newest, older)
        edge = Signal()
        after, before = samples[:STEADY_SAMPLES], samples[STEADY_SAMPLES:]
        m.d.sync += [
            older.eq(samples),
            edge.eq((after.all() & ~before.any()) | (before.all() & ~after.any())),
        ]

        count = Signal(range(period + step), init=period - 1)
        # A bit for each bit time that the hold-off has left. The top one also asks for the move.
        hold_off = Signal(HOLD_OFF_BITS)
        holding, move = hold_off[0], hold_off[-1]
        sampling, late, early = count == 0, count < zone, count >= period - zone
        too_near = wire(m, edge & ~holding & (late | early), "too_near")
        lengthen = register(m, late, "lengthen", ~holding)
        moved = Mux(lengthen, period - 1 + step, period - 1 - step)
        m.d.sync += count.eq(Mux(sampling, Mux(move, moved, period - 1), count - 1))
        with m.If(too_near):
            m.d.sync += hold_off.eq(-1)
        with m.Elif(sampling):
            m.d.sync += hold_off.eq(hold_off >> 1)

        # `edge` speaks of the sample at STEADY_SAMPLES, which has moved on by one a clock later.
        m.d.sync += self.o.valid.eq(sampling)
        m.d.comb += self.o.payload.eq(samples[STEADY_SAMPLES + 1])
        return m
