# amaranth: UnusedElaboratable=no
"""What the demodulator's units share: a tick, a delay, and the kinds of their ports."""

from amaranth.hdl import Module, Value, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from gdmux.radio.units.bandwidths import STEPS
from gdmux.radio.units.cordic import MAGNITUDE_BITS, PHASE_BITS
from gdmux.radio.units.status import LockState

from ...flow.probes import drive
from ..arithmetic import Pair

POLAR = wiring.Signature({"magnitude": Out(MAGNITUDE_BITS), "phase": Out(PHASE_BITS)})

# The model's `Status`.
STATUS = wiring.Signature(
    {
        "state": Out(LockState),
        "keep_tracking": Out(1),
        "bandwidth_step": Out(range(STEPS)),
        "known": Out(1),
        "pilot": Out(1),
        "ends": Out(1),
        "inverted": Out(1),
    }
)


def cartesian(bits: int) -> wiring.Signature:
    """I and Q, under names that no port `i` hides."""
    return wiring.Signature({"re": Out(signed(bits)), "im": Out(signed(bits))})


def pair_of(port: wiring.PureInterface) -> Pair:
    return port.re, port.im


def drive_pair(m: Module, port: wiring.PureInterface, pair: Pair) -> None:
    for axis, value in zip(pair_of(port), pair, strict=True):
        drive(m, axis, value)


class Unit(wiring.Component):
    """Its model's registers change only in the steps with `tick`, which here is a symbol's.

    Symbols are at least three steps apart, so two more registers fit between one tick and the
    next. These load on every step. An input therefore holds from the step after a tick, unless
    its unit says that it may come later.

    An input shows at the output `delay` ticks later.
    """

    delay: int

    def __init__(self, **ports: wiring.Member) -> None:
        super().__init__({"tick": In(1), **ports})


class SampleUnit(Unit):
    """Its `tick` is a sample's, and comes in every `fold`-th step."""

    def __init__(self, fold: int, **ports: wiring.Member) -> None:
        self.fold = fold
        super().__init__(**ports)

    @property
    def enable(self) -> Value | None:
        """The tick, or None if every step has one."""
        return self.tick if self.fold > 1 else None
