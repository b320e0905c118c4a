"""Sorts gathered frames into transmissions, and counts what went missing from them."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from gdmux.radio.waveform import SAMPLES_A_SYMBOL, Waveform

from .gathering import Gathered
from .modulation import lead_in_superframes


class Part(Enum):
    LEAD_IN = auto()
    FRAMES = auto()
    TAIL = auto()


@dataclass(eq=False)
class Transmission:
    """As far as it has been heard. Times are in the demodulator's samples."""

    start: int
    has_lead_in: bool
    began_earlier: bool
    """Than the recording, which leaves no room for its lead-in."""
    end: int = 0
    part: Part = Part.LEAD_IN
    is_heard_again: bool = False
    """From its lead-in on, with a better tuning."""


class Stretch(NamedTuple):
    """Frames that follow one another and are equally doubtful. For fill there are none."""

    transmission: Transmission
    frames: Gathered
    missed: int
    """Just before them."""


class TransmissionTimeline:
    def __init__(self, waveform: Waveform, is_first: bool) -> None:
        """It `is_first` if its time starts with the recording's."""
        self._is_first = is_first
        self._interval, self._lead_in = (
            waveform.framing.interval,
            lead_in_superframes(waveform.framing),
        )
        self._superframe_samples = SAMPLES_A_SYMBOL * waveform.superframe_symbols
        self.current: Transmission | None = None
        self.missed = 0
        """Frames that are known to have gone by between two locks."""
        self.breaks = 0
        """The times that the lock was lost among the frames, and then something came."""
        self.late_starts = 0
        """Transmissions whose lead-in was not heard."""
        self.after_lead_ins = 0
        """Frames and fill that went by between a lead-in and the first frames heard."""
        self.bare_lead_ins = 0
        """Those that no frame followed, but for the current one."""
        self.false_tails = 0
        """Fill words after which their transmission went on."""

    def stretches(self, frames: Gathered) -> Iterator[Stretch]:
        is_edge = frames.is_word | (frames.gap > 0)
        for marks in frames.is_fill, frames.is_doubtful:
            is_edge |= np.diff(marks, prepend=~marks[:1])
        for start, stop in pairwise([*np.flatnonzero(is_edge).tolist(), len(is_edge)]):
            rows = frames.rows(slice(start, stop))
            sample, gap, missed = int(rows.sample[0]), int(rows.gap[0]), 0
            has_frames = not rows.is_fill[0] and not self._is_silence(gap, rows.is_doubtful[0])
            if rows.is_word[0]:
                self._at_word(sample, gap, starts_superframe=rows.number[0] == 0)
            elif has_frames:
                missed = self._at_frames(sample, gap)
            assert self.current
            self.current.end, self.missed = int(rows.sample[-1]), self.missed + missed
            yield Stretch(self.current, rows if has_frames else rows.rows(slice(0)), missed)

    def _is_silence(self, gap: int, is_doubtful: bool) -> bool:
        """The lock outlasts a tail by a while, but no clean marker bears out what it then gives."""
        return bool(self.current and self.current.part is Part.TAIL and not gap and is_doubtful)

    def _superframes_into(self, transmission: Transmission, sample: int) -> int:
        """At least: a lock begins with the second superframe at the earliest."""
        return 1 + round((sample - transmission.start) / self._superframe_samples)

    def _begin(self, sample: int, has_lead_in: bool) -> Transmission:
        self.bare_lead_ins += bool(self.current and self.current.part is Part.LEAD_IN)
        is_early = self._is_first and sample < self._lead_in * self._superframe_samples
        self.current = Transmission(sample, has_lead_in, is_early and not has_lead_in)
        return self.current

    def _at_word(self, sample: int, gap: int, starts_superframe: bool) -> None:
        if not (it := self.current) or (gap and it.part is Part.TAIL):
            self._begin(sample, has_lead_in=True)
            return
        may_lead_in = it.has_lead_in and self._superframes_into(it, sample) < self._lead_in
        if it.part is Part.FRAMES or not starts_superframe:
            self.breaks += gap > 0
            # After a gap, the "frames" may have been a lead-in's superframe that had lost its word.
            it.part = Part.LEAD_IN if gap and may_lead_in else Part.TAIL
        elif may_lead_in:
            self.false_tails += it.part is Part.TAIL
            it.part = Part.LEAD_IN
        else:
            self._begin(sample, has_lead_in=True)

    def _at_frames(self, sample: int, gap: int) -> int:
        """Gives the frames missed."""
        it, missed = self.current, 0
        if not it or (gap and it.part is Part.TAIL):
            it = self._begin(sample, has_lead_in=False)
            self.late_starts += 1
        elif it.part is Part.TAIL:
            self.false_tails += 1
        elif gap and it.part is Part.FRAMES:
            self.breaks, missed = self.breaks + 1, gap
        elif gap:
            # Some of the gap may have been lead-in, but not more than there is of that.
            beyond = self._superframes_into(it, sample) - self._lead_in
            missed = max(beyond, 0) * self._interval
            self.after_lead_ins += gap
        it.part = Part.FRAMES
        return min(missed, gap)
