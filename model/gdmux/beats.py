"""The vocabulary in which the model tells what a streaming core does."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .algebra.field import Array
from .digits import digit_bits, patterns, read, spell


class Beat(NamedTuple):
    """One transfer on a stream."""

    data: int
    last: bool = False
    user: int = 0
    """Going in, a bit for each symbol that is an erasure. Coming out, the error flag in bit 0,
    and above it the number of symbols corrected."""
    trusted: bool | None = None
    """The receiver's port of that name, which no vector set holds. Ahead of its demux, the first
    frame after a marker has whether that marker was clean, and the others None."""

    @property
    def error(self) -> bool:
        return bool(self.user & 1)

    @property
    def corrected(self) -> int:
        return self.user >> 1

    @property
    def flags(self) -> int:
        """As a vector set stores them: `last` in bit 0, and `user` above it."""
        return self.last | (self.user << 1)

    @classmethod
    def with_flags(cls, data: int, flags: int) -> "Beat":
        return cls(data, bool(flags & 1), flags >> 1)


class Step(NamedTuple):
    """One clock of work: whether it takes an input beat, and the output beat that it gives."""

    takes: bool
    gives: Beat | None
    locked: bool = False
    then: tuple[Beat, ...] = ()
    """Beats that follow `gives`, one a clock, whether or not more input comes."""
    readings: tuple[int, ...] = ()
    """What the ports named by its core's `readings` show after it. Until then they show 0."""


def erase(frames: Array, erased: Array) -> Array:
    """Frames carry an erasure as the complement of its value, which is negative."""
    values = frames.astype(np.int64)
    return np.where(erased, ~values, values)


def split_erased(frames: Array) -> tuple[Array, Array]:
    """The values, and which of them are erasures."""
    erased = frames < 0
    return np.where(erased, ~frames, frames), erased


@dataclass(frozen=True)
class Port:
    """How frames of symbols with these `widths` cross a stream: whole, or a symbol a beat.

    Frames hold the model's values and words the hardware's bits. Only a port converts them.
    """

    widths: tuple[int, ...]
    serial: bool = False
    has_last: bool = False
    """Whether `last` comes with a frame's last beat."""
    erasable: bool = False
    """Whether an input's symbols can be erasures."""
    count_bits: int = 0
    """The width of an output's count of corrected symbols."""
    p: int = 2
    """The base of the symbols' digits. Above 2, a frame crosses whole."""

    @classmethod
    def of_digits(cls, p: int, digits: Sequence[int]) -> "Port":
        """For whole frames of symbols that have so many digits."""
        return cls(tuple(count * digit_bits(p) for count in digits), p=p)

    @property
    def digits(self) -> tuple[int, ...]:
        """Of each symbol, where `widths` counts its bits."""
        return tuple(width // digit_bits(self.p) for width in self.widths)

    @property
    def limits(self) -> tuple[int, ...]:
        """How many values each symbol has."""
        return tuple(self.p**count for count in self.digits)

    @property
    def has_invalid_encodings(self) -> bool:
        """Whether some bit patterns are no digit."""
        return self.p < 2 ** digit_bits(self.p)

    @property
    def beats_per_frame(self) -> int:
        return len(self.widths) if self.serial else 1

    @property
    def width(self) -> int:
        return max(self.widths) if self.serial else sum(self.widths)

    @property
    def flags_width(self) -> int:
        """Of `Beat.flags`."""
        if self.erasable and not self.serial:
            return 1 + len(self.widths)
        return 2 + self.count_bits

    def words(self, frames: Array) -> list[int]:
        return frames.reshape(-1).tolist() if self.serial else spell(frames, self.p, self.digits)

    def beats(self, frames: Array, status: Array | None = None) -> list[Beat]:
        """A frame's `status`, its error flag and count, goes on its last beat."""
        flags = np.zeros((2, len(frames), self.beats_per_frame), int)
        flags[0, :, -1] = self.has_last
        flags[1, :, -1] = 0 if status is None else status
        lasts, user = flags[0].reshape(-1).astype(bool).tolist(), flags[1].reshape(-1).tolist()
        if self.erasable:
            frames, erased = split_erased(frames)
            user = self._erasure_port.words(erased.astype(np.uint8))
        return list(map(Beat, self.words(frames), lasts, user))

    def frames(self, words: Sequence[int]) -> Array:
        if not self.serial:
            return read(words, self.p, self.digits)
        return np.reshape(words, (-1, len(self.widths))).astype(int) % (1 << np.array(self.widths))

    def invalid_encodings(self, words: Sequence[int]) -> Array:
        """For each frame, whether it has a pattern that is no digit."""
        if not self.has_invalid_encodings:
            return np.zeros(len(words) // self.beats_per_frame, bool)
        return np.any(patterns(words, self.p, sum(self.digits)) >= self.p, axis=1)

    def frames_of(self, beats: Sequence[Beat]) -> Array:
        """The way back from `beats`, with the erasures."""
        frames = self.frames([beat.data for beat in beats])
        if self.erasable:
            return erase(frames, self._erasure_port.frames([beat.user for beat in beats]))
        return frames

    @property
    def _erasure_port(self) -> "Port":
        return Port((1,) * len(self.widths), self.serial)
