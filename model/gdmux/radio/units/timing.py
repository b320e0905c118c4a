"""Timing recovery: Gardner's detector, a proportional-integral filter, and the symbol clock.

F. M. Gardner, "A BPSK/QPSK timing-error detector for sampled receivers", IEEE Trans. Commun. 34(5),
1986. It needs no carrier phase. The integrator is held at zero while the demodulator searches, so
no length of noise can lead it away.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from ...algebra.field import Array
from ..waveform import SAMPLES_A_SYMBOL, Waveform
from . import bandwidths
from .interpolator import DELAY, MU_BITS
from .records import Pair, compiled, record, saturated, wrapped, zeros
from .status import Status

WARM_UP = 96
"""The samples after a reset until the first symbol. By then the filter holds nothing older."""
COARSE_BITS, PRODUCT_SHIFT, ERROR_BITS = 2, 5, 11
ERROR_SHIFT = 22
"""With it, a gain of 1 moves the clock by about as much as it was wrong."""
RATE_FRACTION_BITS, RATE_BITS = 29, 26
FRACTION_BITS = 18
"""Of the clock's place between two samples."""
READING_BITS = 16
READING_SHIFT = RATE_BITS - READING_BITS
READING_UNIT = 2.0 ** (READING_SHIFT - RATE_FRACTION_BITS) / SAMPLES_A_SYMBOL


@dataclass
class SymbolClock:
    countdown: int = WARM_UP
    """The samples until the next symbol is due."""
    fraction: int = 0
    strobes: int = 0
    """A bit for each symbol that is on its way through the interpolator."""


def start_clock() -> SymbolClock:
    return record(SymbolClock())


@compiled
def mu(clock: SymbolClock) -> int:
    return clock.fraction >> FRACTION_BITS - MU_BITS


@compiled
def has_symbol(clock: SymbolClock) -> bool:
    """Whether the interpolator's point is a symbol."""
    return clock.strobes >> DELAY - 1 == 1


@compiled
def count(clock: SymbolClock, correction: int) -> None:
    due = clock.countdown == 0
    clock.strobes = (clock.strobes << 1 | due) % 2**DELAY
    if due:
        place = clock.fraction - correction
        clock.fraction = place % 2**FRACTION_BITS
        clock.countdown = SAMPLES_A_SYMBOL + (place >> FRACTION_BITS)
    clock.countdown -= 1


@dataclass
class TimingLoop:
    proportional: Sequence[int]
    integral: Sequence[int]
    previous: Array = zeros(2)
    swing: Array = zeros(2)
    middle: Array = zeros(2)
    product: Array = zeros(2)
    error: int = 0
    """Positive if the clock is late."""
    rate: int = 0
    correction: int = 0
    """By how much the next symbol comes sooner than after four samples."""


def start_loop(waveform: Waveform) -> TimingLoop:
    return record(TimingLoop(*bandwidths.timing_shifts(waveform)))


@compiled
def steer(loop: TimingLoop, point: Pair, midpoint: Pair, lock: Status) -> None:
    error = loop.error << ERROR_SHIFT
    correction = loop.rate + (error >> loop.proportional[lock.bandwidth_step])
    loop.correction = correction >> RATE_FRACTION_BITS - FRACTION_BITS
    rate = loop.rate + (error >> loop.integral[lock.bandwidth_step])
    loop.rate = wrapped(rate, RATE_BITS) * lock.keep_tracking
    loop.error = saturated(loop.product[0] + loop.product[1] >> PRODUCT_SHIFT, ERROR_BITS)
    for axis in range(2):
        coarse = point[axis] >> COARSE_BITS
        loop.product[axis] = loop.swing[axis] * loop.middle[axis]
        loop.swing[axis], loop.previous[axis] = coarse - loop.previous[axis], coarse
        loop.middle[axis] = midpoint[axis] >> COARSE_BITS
