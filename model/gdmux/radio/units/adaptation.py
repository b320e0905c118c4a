"""The equaliser's error, and its step size. Both go by the age of the acquisition.

Markers train it. Between them it is decision-directed, but at first the eye may be closed. A point
that is near none of the constellation's then gives a blind error instead: the dual mode of V.
Weerackody and S. A. Kassam, IEEE Trans. Commun. 42(1), 1994. For 16-QAM that error is the
multimodulus algorithm's (MMA: J. Yang, J.-J. Werner and G. A. Dumont, IEEE J. Sel. Areas Commun.
20(5), 2002), and for PSK the constant-modulus algorithm's (CMA: D. N. Godard, IEEE Trans. Commun.
28(11), 1980). Blind errors alone would fit the taps to data that repeat, as the lead-in's do.

The error comes from a table in polar form, with its direction against the symbol's own. Adding the
symbol's phase turns it back to where the equaliser stands, and no multiplier is needed.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cache

import numpy as np

from ...algebra.field import Array
from ...link.modem import Modem
from ..waveform import Waveform
from .bandwidths import LENIENT_STEPS
from .carrier import SYMMETRY_BITS
from .cordic import MAGNITUDE_BITS, MAGNITUDE_UNIT, PHASE_BITS
from .records import compiled, record, zeros
from .status import Status

DELAY = 3
ROW_BITS, COLUMN_BITS = 5, 5
"""Of the magnitude and of the phase, in the table's address."""
SIZE_BITS, DIRECTION_BITS = 4, 4
ERROR_FRACTION_BITS = 7
COARSEST_SHIFT, FINEST_SHIFT = 7, 12
CHANGE_FRACTION_BITS = ERROR_FRACTION_BITS + FINEST_SHIFT
PERIOD_BITS, PERIODS = 9, 32
"""The age counts in periods of 512 symbols, and stays at the last."""
BLIND_PERIODS = 4

_LONG = 16
_HALVINGS = (4, 6, 12, 24)
"""The periods with which the step size halves."""
_SIZES = np.append(0, np.geomspace(1 / 32, 0.98, 2**SIZE_BITS - 1))
_TRUSTED_RADIUS = 0.4
"""Around a point, against the distance to the next."""


class Mode(IntEnum):
    DECIDED = 0b00
    DUAL = 0b01
    TRAINED = 0b10


def shifts(taps: int) -> list[int]:
    """The step size of each period is 2 to the minus this. LMS adds noise in proportion to the
    step and the taps, so the last is as large as 0.05 dB allows, to follow an echo that moves."""
    first, last = COARSEST_SHIFT + (taps > _LONG), max(6 + (taps - 1).bit_length(), 9)
    halvings = np.searchsorted(_HALVINGS, range(PERIODS), "right")
    return np.minimum(first + halvings, last).tolist()


def column_shift(waveform: Waveform) -> int:
    """The table covers one period of the constellation, without these low bits of the phase."""
    return PHASE_BITS - SYMMETRY_BITS[waveform.modem.modulation] - COLUMN_BITS


def _blind_error(modem: Modem, heard: Array) -> Array:
    if modem.modulation != "qam16":
        # Halved, its slope at the constellation is that of the decisions' error.
        return heard * (1 - np.abs(heard) ** 2) / 2
    modulus = np.mean(modem.points.real**4) / np.mean(modem.points.real**2)
    return heard.real * (modulus - heard.real**2) + 1j * heard.imag * (modulus - heard.imag**2)


@cache
def errors(waveform: Waveform) -> list[int]:
    """A size above a direction: for each `Mode`, each magnitude and each phase."""
    modem, symmetry = waveform.modem, 2 ** SYMMETRY_BITS[waveform.modem.modulation]
    rows, columns = np.indices((2**ROW_BITS, 2**COLUMN_BITS)).reshape(2, -1)
    turns = ((columns + 0.5) * 2 ** column_shift(waveform) - 0.5) / 2**PHASE_BITS
    own = np.exp(2j * np.pi * turns + 1j * np.angle(waveform.marker_point))
    heard = (rows + 0.5) * 2 ** (MAGNITUDE_BITS - ROW_BITS) / MAGNITUDE_UNIT * own
    decided = modem.points[modem.decide(heard.real, heard.imag)] - heard
    is_near = np.abs(decided) < _TRUSTED_RADIUS * modem.spacing
    dual = np.where(is_near, decided, _blind_error(modem, heard))
    # Of the marker point's images, the nearest is the one that was sent.
    image = np.exp(2j * np.pi * np.rint(turns * symmetry) / symmetry)
    trained = waveform.marker_point / modem.unit * image - heard
    error = (np.array([decided, dual, trained]) / own).ravel()
    size = np.abs(np.abs(error)[:, None] - _SIZES).argmin(axis=1)
    direction = np.rint(np.angle(error) / (2 * np.pi) * 2**DIRECTION_BITS).astype(int)
    return (size << DIRECTION_BITS | direction % 2**DIRECTION_BITS).tolist()


def vectors(taps: int) -> Array:
    """I and Q of each size and direction, turned back by the 45° of a first quadrant's signs."""
    # A long filter also takes longer to shed the noise of its start, so its steps are trimmed.
    trim = min(0.75 * 2 ** (taps - 1).bit_length() / taps, 1) if taps > _LONG else 1
    size, direction = np.indices((2**SIZE_BITS, 2**DIRECTION_BITS)).reshape(2, -1)
    # The symbol's phase was rounded down on its way into the direction.
    turns = (direction + 0.5) / 2**DIRECTION_BITS - 1 / 8
    error = trim * _SIZES[size] * np.exp(2j * np.pi * turns) * 2**ERROR_FRACTION_BITS
    return np.rint([error.real, error.imag]).astype(int)


@dataclass
class Adaptation:
    errors: Sequence[int]
    column_shift: int
    vectors: Array
    shifts: Sequence[int]
    age: int = 0
    extent: int = 0
    """The number of the error's size."""
    direction: int = 0
    vector: Array = zeros(2)
    change: Array = zeros(2)
    """Of a tap whose input was in the first quadrant."""


def start(waveform: Waveform, taps: int) -> Adaptation:
    return record(Adaptation(errors(waveform), column_shift(waveform), vectors(taps), shifts(taps)))


@compiled
def tick(it: Adaptation, magnitude: int, phase: int, angle: int, lock: Status) -> None:
    """`phase` is the symbol's as it left the equaliser, and `angle` is that derotated."""
    period = it.age >> PERIOD_BITS
    for axis in range(2):
        it.change[axis] = it.vector[axis] << FINEST_SHIFT - it.shifts[period]
        it.vector[axis] = it.vectors[axis, it.extent << DIRECTION_BITS | it.direction]
    mode = Mode.TRAINED if lock.known else Mode.DUAL if period < BLIND_PERIODS else Mode.DECIDED
    row = mode.value << ROW_BITS | magnitude >> MAGNITUDE_BITS - ROW_BITS
    entry = it.errors[row << COLUMN_BITS | (angle >> it.column_shift) % 2**COLUMN_BITS]
    # It waits until the other loops have pulled in. A pilot need not be a point of the table's.
    rests = lock.bandwidth_step < LENIENT_STEPS or lock.pilot
    it.extent = 0 if rests else entry >> DIRECTION_BITS
    it.direction = (entry + (phase >> PHASE_BITS - DIRECTION_BITS)) % 2**DIRECTION_BITS
    it.age = (it.age + (period < PERIODS - 1)) * lock.keep_tracking
