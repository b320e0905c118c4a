"""What the lock detector tells the loops about the current symbol."""

from enum import IntEnum
from typing import NamedTuple


class LockState(IntEnum):
    SEARCH = 0b00
    """No marker has been seen. The loops are wide and forget, so noise cannot lead them away."""
    ACQUIRE = 0b01
    """The loops settle on what looked like a marker. It may be false, so no point is given."""
    TRACK = 0b11
    """A second marker came where it was due: the demodulator is locked."""


class Status(NamedTuple):
    state: int
    """A `LockState`."""
    keep_tracking: int
    """Whether the acquisition or the lock outlasts this symbol. If not, the loops forget it."""
    bandwidth_step: int
    known: int
    """Whether the symbol is a pilot or of a marker. In the search, all count as known."""
    pilot: int
    ends: int
    """Whether it is the last before a marker."""
    inverted: int
    """Whether the spectrum is."""
