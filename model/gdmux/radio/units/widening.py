"""Widens the carrier loop as far as the channel needs: a whiteness test on its phase errors.

A loop that is too narrow for a drift or for phase noise lags, and its errors then keep their sign.
One that is too wide makes them alternate. So each error votes, by whether it has the sign of the
mean of those before it. This is the sign form of the gradient-adaptive step size in V. J. Mathews
and Z. Xie, "A stochastic gradient adaptive filter with gradient adaptive step size", IEEE Trans.
Signal Process. 41(6), 1993.
"""

from dataclasses import dataclass

from ..waveform import Waveform
from .bandwidths import LENIENT_STEPS, WIDENINGS
from .records import compiled, record
from .status import Status

MEAN_SHIFT = 4
FOR, AGAINST = 7, 8
"""The votes' weights. They lean to a narrow loop, so that a still channel loses nothing."""
TALLY_FRACTION_BITS = 9
"""Above them, the tally is the widening."""


def first_tally(waveform: Waveform) -> int:
    """Close points would slip before the votes were in, so their loop starts wide."""
    return (3 if waveform.modem.bits > 2 else 0) << TALLY_FRACTION_BITS


@dataclass
class BandwidthControl:
    first_tally: int
    total: int = 0
    """The mean of the errors, with `MEAN_SHIFT` bits of fraction."""
    tally: int = 0
    widening: int = 0
    """0 leaves the loop to its bandwidth step."""


def start(waveform: Waveform) -> BandwidthControl:
    return record(BandwidthControl(first_tally(waveform)))


@compiled
def tick(control: BandwidthControl, error: int, lock: Status) -> None:
    """`error` is a data symbol's. Zero has no vote."""
    is_old_enough = lock.bandwidth_step >= LENIENT_STEPS
    control.widening = (control.tally >> TALLY_FRACTION_BITS) * is_old_enough
    tally = control.tally + (FOR if (error < 0) == (control.total < 0) else -AGAINST)
    if not lock.keep_tracking:
        control.tally = control.first_tally
    elif error and 0 <= tally >> TALLY_FRACTION_BITS <= WIDENINGS:
        control.tally = tally
    control.total += error - (control.total >> MEAN_SHIFT)
