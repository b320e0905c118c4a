"""Frame synchronisation: a *superframe* is a marker, and the scrambled frames up to the next."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..algebra.field import Array
from ..beats import Beat, Step
from ..errors import require_range
from ..words import from_bits
from . import options
from .lfsr import Lfsr
from .modem import Modem

# The attached sync marker of CCSDS telemetry, sent from its top bit down, a bit a symbol.
MARKER, MARKER_SYMBOLS = 0x1ACFFC1D, 32

# Wrong marker bits allowed: few when it could be anywhere, more where it is expected.
SEARCH_ERRORS, TRACK_ERRORS = 2, 8
# Marker symbols that may be on neither of its two points, if the frames after it are to be trusted.
OFF_POINT_SYMBOLS = 4
MISSES_TO_UNLOCK = 3
INTERVAL: int = options.INTERVAL.default


class Tracked(NamedTuple):
    slot: int | None
    """In its frame. None for a label of no frame."""
    label: int
    """Descrambled."""
    clean: bool | None
    """Of the marker, if its frame is the first after one."""
    locked: bool


@dataclass(frozen=True)
class Framing:
    """Superframes of `interval` frames of `line_width` bits."""

    modem: Modem
    line_width: int
    interval: int = INTERVAL

    def __post_init__(self) -> None:
        require_range("the marker interval", self.interval, 2, 4096)

    @property
    def frame_symbols(self) -> int:
        return self.modem.symbols(self.line_width)

    @property
    def data_symbols(self) -> int:
        return self.interval * self.frame_symbols

    @property
    def superframe_symbols(self) -> int:
        return MARKER_SYMBOLS + self.data_symbols

    @property
    def marker_labels(self) -> tuple[int, int]:
        """For a marker bit of 0 and of 1: opposite points, as far from b0's border as any."""
        ones = 2**self.modem.bits - 1
        return ones & ~3, ones

    @cached_property
    def marker(self) -> list[int]:
        return [self.marker_labels[int(bit)] for bit in f"{MARKER:0{MARKER_SYMBOLS}b}"]

    @property
    def scrambler(self) -> Lfsr:
        return Lfsr(15, 1, self.modem.bits)

    @property
    def scrambler_start(self) -> int:
        return self.scrambler.seeded("scrambler")

    @cached_property
    def scrambling(self) -> Array:
        """What is added to each label of a superframe's frames."""
        bits = self.scrambler.words(self.scrambler_start, self.data_symbols)
        return from_bits(bits, [self.modem.bits])[:, 0]

    def scrambled(self, frames: Array, numbers: Array) -> Array:
        """Of rows of each frame's labels, numbered from any marker. It also descrambles."""
        rows = self.scrambling.reshape(self.interval, -1)
        return frames ^ rows.take(numbers, axis=0, mode="wrap")

    def with_markers(self, labels: Array, sent: int = 0) -> Array:
        """Puts them into the labels of frames, which follow `sent` earlier ones."""
        starts = np.arange(-sent % self.data_symbols, len(labels), self.data_symbols)
        return np.insert(labels, starts.repeat(MARKER_SYMBOLS), np.tile(self.marker, len(starts)))

    def transmit(self, frames: Array) -> Iterator[Step]:
        """A step for each label sent, given rows of each frame's labels."""
        labels = self.with_markers(self.scrambled(frames, np.arange(len(frames))).ravel())
        # A superframe's first frame is taken as its marker starts.
        later_frames = range(
            MARKER_SYMBOLS + self.frame_symbols, self.superframe_symbols, self.frame_symbols
        )
        for at, label in enumerate(labels.tolist()):
            place = at % self.superframe_symbols
            yield Step(place == 0 or place in later_frames, Beat(label))

    def receive(self, labels: Iterable[int]) -> Iterator[Step]:
        """A step for each label received; those that end a frame give its line word."""
        word = 0
        for slot, label, clean, locked in self.track(labels):
            frame = None
            if slot is not None:
                word = word | label << slot * self.modem.bits if slot else label
            if slot == self.frame_symbols - 1:
                frame = Beat(word % 2**self.line_width, trusted=clean)
            yield Step(True, frame, locked)

    def track(self, labels: Iterable[int]) -> Iterator[Tracked]:
        """The place of each label. A bit above one says that its point was out of range."""
        heard = np.fromiter(labels, np.uint8)
        position, clean, locked = MarkerTracker(self).feed(heard)
        plain, size = heard % 2**self.modem.bits ^ self.scrambling[position], self.frame_symbols
        columns = position.tolist(), plain.tolist(), clean.tolist(), locked.tolist()
        for at, label, is_clean, is_locked in zip(*columns, strict=True):
            slot = at % size if at >= 0 else None
            yield Tracked(slot, label, is_clean if 0 <= at < size else None, is_locked)


class Tracking(NamedTuple):
    """For each label."""

    position: Array
    """Among its superframe's frames, or −1."""
    clean: Array
    """Whether the marker before it was."""
    locked: Array
    """After it."""


class MarkerTracker:
    """Finds the markers in labels that come in pieces of any length.

    A marker is found by each label's first bit alone. It is *clean* if it was not missed and the
    other bits are right too, which they are not if Q is inverted or 16-QAM's gain too low. Other
    wrong gains show in one more bit above the label, for a point that was out of range.
    """

    def __init__(self, framing: Framing) -> None:
        self._framing = framing
        self._recent = np.full(MARKER_SYMBOLS - 1, framing.marker_labels[0], np.uint8)
        self._position = self._misses = 0
        self._locked = self._clean = False

    def feed(self, labels: Array) -> Tracking:
        framing, count = self._framing, len(labels)
        recent = np.concatenate([self._recent, labels])
        self._recent, errors = recent[count:], np.zeros(count, np.uint8)
        for at, label in enumerate(framing.marker):
            errors += (recent[at : at + count] ^ label) & 1
        (found,) = np.nonzero(errors <= SEARCH_ERRORS)
        result = Tracking(np.full(count, -1), np.zeros(count, bool), np.zeros(count, bool))
        start = 0
        while start < count:
            due = start + framing.superframe_symbols - self._position - 1 if self._locked else count
            # Data cannot steal the lock while markers keep coming where they should.
            next_found = np.searchsorted(found, start)
            searches = next_found < len(found) and (self._misses or not self._locked)
            end = min(due, found[next_found] if searches else count, count - 1)
            stretch = slice(start, end + 1)
            if self._locked:
                positions = self._position + np.arange(end + 1 - start)
                result.position[stretch] = np.where(positions < framing.data_symbols, positions, -1)
                result.clean[stretch], result.locked[stretch] = self._clean, True
            self._position += end + 1 - start
            if end == due or (searches and end == found[next_found]):
                self._at_marker(recent[end : end + MARKER_SYMBOLS], errors[end])
                result.locked[end] = self._locked
            start = end + 1
        return result

    def _at_marker(self, labels: Array, errors: int) -> None:
        zero, one = self._framing.marker_labels
        on_points = int(np.count_nonzero((labels != zero) & (labels != one))) <= OFF_POINT_SYMBOLS
        self._position, self._misses = 0, 0 if errors <= TRACK_ERRORS else self._misses + 1
        self._locked, self._clean = self._misses < MISSES_TO_UNLOCK, on_points and not self._misses
