"""Finds the marker before the carrier is known, by differential detection.

Whether the phase jumps by over 90° from one symbol to the next does not depend on the phase, on a
spectral inversion, or much on the frequency. The symbols meanwhile wait in a delay line, so that
the carrier loop can start on the first symbol of the very marker that was found.
"""

from dataclasses import dataclass

from ...algebra.field import Array
from ...link.framing import MARKER, MARKER_SYMBOLS
from .cordic import PHASE_BITS
from .records import compiled, record, zeros

JUMPS = MARKER_SYMBOLS - 1
PATTERN = (MARKER ^ MARKER >> 1) % 2**JUMPS
MOST_ERRORS = 15
"""The count of wrong jumps stops here."""
DELAY = MARKER_SYMBOLS + 1
DEPTH = 64
PRIMED = 48
"""The symbols after a reset until nothing from before it is left."""


@dataclass
class MarkerSearch:
    previous: int = 0
    window: int = 0
    """A bit for each of the last jumps of the phase: whether it was over 90°."""
    errors: int = MOST_ERRORS
    """Those of a marker that starts with the next symbol out of the delay line."""
    primed: int = 0
    pointer: int = 0
    line: Array = zeros(DEPTH, 2)
    magnitude: int = 0
    phase: int = 0


def start() -> MarkerSearch:
    return record(MarkerSearch())


@compiled
def is_obtuse(angle: int) -> int:
    """Whether it is nearer to half a turn than to none."""
    return (angle >> PHASE_BITS - 1 ^ angle >> PHASE_BITS - 2) & 1


@compiled
def tick(search: MarkerSearch, magnitude: int, phase: int) -> None:
    errors, wrong = 0, search.window ^ PATTERN
    for bit in range(JUMPS):
        errors += wrong >> bit & 1
    search.errors = min(errors, MOST_ERRORS) if search.primed else MOST_ERRORS
    search.window = (search.window << 1 | is_obtuse(phase - search.previous)) % 2**JUMPS
    search.previous = phase
    oldest = (search.pointer - DELAY) % DEPTH
    search.magnitude, search.phase = search.line[oldest, 0], search.line[oldest, 1]
    search.line[search.pointer, 0], search.line[search.pointer, 1] = magnitude, phase
    search.primed |= search.pointer == PRIMED
    search.pointer = (search.pointer + 1) % DEPTH
