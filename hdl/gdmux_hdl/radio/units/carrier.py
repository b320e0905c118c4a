# amaranth: UnusedElaboratable=no
"""The carrier's phase-locked loop."""

from collections.abc import Sequence

from amaranth.hdl import Cat, Module, Mux, Signal, Value, signed
from amaranth.lib.wiring import In, Out

from gdmux.radio.units import bandwidths
from gdmux.radio.units.carrier import (
    ESTIMATE_FRACTION_BITS,
    FRACTION_BITS,
    FREQUENCY_BITS,
    TABLE_ERROR_BITS,
    TABLE_MAGNITUDE_BITS,
    TABLE_PHASE_BITS,
    table,
    table_shift,
)
from gdmux.radio.units.cordic import PHASE_BITS
from gdmux.radio.waveform import Waveform

from ...flow.logic import register, wire
from ...flow.probes import drive
from ...flow.rom import rom
from ..arithmetic import LoopGain, state
from .unit import POLAR, STATUS, Unit
from .widening import WIDENING


class CarrierLoop(Unit):
    """`o` is the symbol `i`, turned back by the loop's estimate. Its phase comes a step late.

    `phase_error` is that of a known symbol, and may come as late. `frequency` is the loop's
    integrator. With `taps`, it also takes a `widening`, and gives the `data_error` a step late.
    """

    delay = 0

    def __init__(self, waveform: Waveform, taps: int = 0) -> None:
        self._waveform, self._widens = waveform, taps > 0
        more = {"widening": WIDENING.flip(), "data_error": Out(signed(TABLE_ERROR_BITS))}
        super().__init__(
            i=In(POLAR),
            phase_error=In(signed(PHASE_BITS)),
            lock=In(STATUS),
            o=Out(POLAR),
            frequency=Out(signed(FREQUENCY_BITS)),
            **(more if self._widens else {}),
        )

    def _decided_error(self, m: Module) -> Value:
        """The table's phase error for the symbol before, if that was data."""
        column = self.o.phase[table_shift(self._waveform) :][:TABLE_PHASE_BITS]
        address = Cat(column, self.i.magnitude[-TABLE_MAGNITUDE_BITS:])
        entries = [entry % 2**TABLE_ERROR_BITS for entry in table(self._waveform)]
        entry = rom(m, entries, address, "detector", self.tick)
        was_data = state(m, ~self.lock.known, "was_data", self.tick)
        return register(m, Mux(was_data, entry, 0), "decided").as_signed()

    def elaborate(self, platform: object) -> Module:
        m, lock = Module(), self.lock
        estimate = Signal(PHASE_BITS + ESTIMATE_FRACTION_BITS)
        angle = (self.i.phase - estimate[-PHASE_BITS:])[:PHASE_BITS]
        drive(m, self.o.phase, register(m, angle, "angle"))
        drive(m, self.o.magnitude, self.i.magnitude)
        data_error, step, steps = self._decided_error(m), lock.bandwidth_step, bandwidths.STEPS
        error = wire(m, Mux(lock.known, self.phase_error, data_error), "error")
        if self._widens:
            drive(m, self.data_error, data_error)
            step = register(m, Mux(self.widening, steps - 1 + self.widening, step), "step")
            steps += bandwidths.WIDENINGS

        def weighted(shifts: Sequence[Sequence[int]], name: str) -> Value:
            pairs = list(zip(*shifts, strict=True))[:steps]
            gain = LoopGain([FRACTION_BITS - shift for pair in pairs for shift in pair])
            choice = wire(m, gain.choice(Cat(lock.known, step)), f"{name}_choice")
            return register(m, gain.applied(error, choice), name)

        of_phase, of_frequency = bandwidths.carrier_shifts(self._waveform)
        proportional = weighted(of_phase, "proportional")
        integral = weighted(of_frequency, "integral")
        turn = (self.frequency + proportional).shift_right(FRACTION_BITS - ESTIMATE_FRACTION_BITS)
        half_turn_at_a_marker = lock.ends.shift_left(len(estimate) - 1)
        with m.If(self.tick):
            m.d.sync += [
                estimate.eq(Mux(lock.keep_tracking, (estimate + turn) ^ half_turn_at_a_marker, 0)),
                self.frequency.eq(Mux(lock.keep_tracking, self.frequency + integral, 0)),
            ]
        return m
