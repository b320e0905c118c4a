# amaranth: UnusedElaboratable=no
"""The estimate of Es/N0."""

from amaranth.hdl import Module, Signal, signed
from amaranth.lib.wiring import In, Out

from gdmux.radio.units.cordic import PHASE_BITS
from gdmux.radio.units.snr import (
    AVERAGE_SHIFT,
    READING_BITS,
    TABLE_BITS,
    TABLE_FRACTION_BITS,
    table,
)
from gdmux.radio.units.status import LockState
from gdmux.radio.waveform import Waveform

from ...flow.logic import ones_complement_size, register, saturated
from ...flow.probes import drive
from ...flow.rom import rom
from .unit import STATUS, Unit


class SnrEstimator(Unit):
    """From the known symbols' `phase_error`, which may come a step late, to a `reading`."""

    delay = 2

    def __init__(self, waveform: Waveform) -> None:
        self._waveform = waveform
        super().__init__(
            phase_error=In(signed(PHASE_BITS)), lock=In(STATUS), reading=Out(signed(READING_BITS))
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        size = register(m, ones_complement_size(self.phase_error), "size")
        total = Signal(len(size) + AVERAGE_SHIFT)
        with m.If(self.tick & (self.lock.state != LockState.SEARCH) & self.lock.known):
            m.d.sync += total.eq(total + (size - total[AVERAGE_SHIFT:]))
        mean = saturated(m, total[AVERAGE_SHIFT - TABLE_FRACTION_BITS :], TABLE_BITS, "mean")
        entries = [entry % 2**READING_BITS for entry in table(self._waveform)]
        drive(m, self.reading, rom(m, entries, mean, "decibels", self.tick))
        return m
