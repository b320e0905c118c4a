# amaranth: UnusedElaboratable=no
"""DC removal."""

from amaranth.hdl import Module, Signal, signed
from amaranth.lib.wiring import In, Out

from gdmux.radio.units import bandwidths
from gdmux.radio.units.dc import FRACTION_BITS
from gdmux.radio.waveform import SAMPLE_BITS

from ...flow.logic import saturated, wire
from ..arithmetic import LoopGain, axes
from .unit import STATUS, SampleUnit, cartesian, pair_of


class DcBlocker(SampleUnit):
    """`o` is `i` less its mean, over a time that grows with the `lock`'s bandwidth step."""

    delay = 1

    def __init__(self, fold: int) -> None:
        samples = cartesian(SAMPLE_BITS)
        super().__init__(fold, i=In(samples), lock=In(STATUS), o=Out(samples))

    def elaborate(self, platform: object) -> Module:
        m, gain = Module(), LoopGain([FRACTION_BITS - shift for shift in bandwidths.DC])
        choice = wire(m, gain.choice(self.lock.bandwidth_step), "choice")
        for value, centred, name in zip(
            pair_of(self.i), pair_of(self.o), axes("level"), strict=True
        ):
            # It can overshoot a sample at full scale by a little.
            level = Signal(signed(SAMPLE_BITS + 1 + FRACTION_BITS), name=name)
            rest = value - level.shift_right(FRACTION_BITS)
            rest = saturated(m, rest, SAMPLE_BITS, centred.name)
            with m.If(self.tick):
                m.d.sync += [level.eq(level + gain.applied(centred, choice)), centred.eq(rest)]
        return m
