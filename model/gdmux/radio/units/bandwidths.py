"""The loops' bandwidths. Each starts wide, and narrows in steps as its estimate gets older.

The step is the bit length of the number of symbols since the marker that began the acquisition. It
is 0 in the search, and stays at the last. A gain is 2 to the minus its entry. As in a Kalman filter
for a phase and its constant rate, the proportional gains fall like 1/n and the integral ones like
1/n². This is also called gear shifting.
"""

from ..waveform import Waveform

STEPS = 14
MARKER_STEPS = 6
"""Those that pass within the first marker."""
LENIENT_STEPS = 9
"""Those in which the phase is still uncertain."""
EQUALISING_STEPS = 12
"""Those in which an equaliser may not yet have opened the eye."""

# fmt: off
# The first age in each step:   0  1  2  4  8 16 32 64 128 256 512  1k  2k  4k
PHASE_OF_KNOWN =              ( 0, 1, 1, 1, 2, 3, 3, 1,  2,  2,  4,  5,  6,  6)
FREQUENCY_OF_KNOWN =          (17, 4, 3, 4, 5, 7, 9, 7,  9, 10, 13, 15, 16, 16)
_PHASE_OF_DATA =              ( 5, 5, 5, 5, 5, 5, 5, 5,  5,  6,  6,  7,  7,  7)
_FREQUENCY_OF_DATA =          (11,11,11,11,11,11,11,11, 13, 14, 15, 16, 17, 17)
_TIMING =                     ( 5, 5, 5, 5, 5, 5, 6, 6,  6,  6,  7,  8,  8,  9)
_CLOCK_RATE =                 (14,14,14,14,14,14,14,14, 14, 14, 16, 17, 19, 21)
DC =                          ( 8, 8, 8, 8, 8, 8, 8, 8, 10, 10, 12, 12, 15, 15)
GAIN =                        ( 2, 2, 2, 2, 2, 2, 2, 0,  0,  3,  3,  3,  4,  4)

# The carrier loop's in each widening, which takes the place of the step:
#                               1   2   3   4   5
_WIDE_PHASE_OF_KNOWN =        ( 4,  2,  2,  2,  2)
_WIDE_FREQUENCY_OF_KNOWN =    (13, 11, 10,  9,  9)
_WIDE_PHASE_OF_DATA =         ( 6,  5,  4,  3,  2)
_WIDE_FREQUENCY_OF_DATA =     (14, 13, 11, 10,  9)
# fmt: on
WIDENINGS = len(_WIDE_PHASE_OF_DATA)


def timing_shifts(waveform: Waveform) -> tuple[list[int], list[int]]:
    """The proportional and the integral. Gardner's detector gains with the rolloff.

    BPSK and QPSK work in far more noise, and have longer superframes in which to search.
    """
    more = (waveform.rolloff > 0.55) - (waveform.rolloff < 0.25)
    widest = 6 if waveform.modem.bits <= 2 else 0
    return [max(shift, widest) + more for shift in _TIMING], [s + more for s in _CLOCK_RATE]


def carrier_shifts(waveform: Waveform) -> tuple[list[list[int]], list[list[int]]]:
    """Of phase and of frequency: for a data symbol and a known one, in each step and then each
    widening. BPSK's decisions are good a quarter turn either way, so a young loop leans on them."""
    young = [waveform.modem.bits == 1 and step <= LENIENT_STEPS for step in range(STEPS)]
    phase = [shift - 2 * more for shift, more in zip(_PHASE_OF_DATA, young, strict=True)]
    frequency = [shift - 3 * more for shift, more in zip(_FREQUENCY_OF_DATA, young, strict=True)]
    return (
        [[*phase, *_WIDE_PHASE_OF_DATA], [*PHASE_OF_KNOWN, *_WIDE_PHASE_OF_KNOWN]],
        [[*frequency, *_WIDE_FREQUENCY_OF_DATA], [*FREQUENCY_OF_KNOWN, *_WIDE_FREQUENCY_OF_KNOWN]],
    )
