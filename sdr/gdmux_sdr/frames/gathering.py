"""From the demodulator's points to the frames that came while it was locked, fill included."""

from typing import NamedTuple

import numpy as np

from gdmux.algebra.field import Array
from gdmux.link.framing import MARKER_SYMBOLS, MarkerTracker
from gdmux.radio.demodulator import Symbols
from gdmux.radio.waveform import SAMPLES_A_SYMBOL, Waveform

from .fill import Fill


class Gathered(NamedTuple):
    """Frames, as they were on the air. Those of one lock start with a superframe."""

    points: Array
    """[frame, slot, axis]"""
    labels: Array
    number: Array
    """Within its superframe."""
    sample: Array
    """With which its last point came."""
    gap: Array
    """About so many frames went by just before it, with no lock."""
    is_word: Array
    """Whether the fill word starts with it."""
    is_fill: Array
    is_doubtful: Array
    """Unless its superframe has a clean marker before it, and a clean marker or fill after."""

    def rows(self, which: Array | slice) -> "Gathered":
        return Gathered(*(column[which] for column in self))


class _Begun(NamedTuple):
    """Frames that began during a lock."""

    points: Array
    labels: Array
    number: Array
    sample: Array
    is_whole: Array
    """Whether the lock lasted. It need not, for a tail that is shorter than a frame."""
    is_clean: Array
    """Of the marker before it."""


class Gatherer:
    """Holds a superframe back until what follows it has shown whether to doubt it."""

    def __init__(self, waveform: Waveform) -> None:
        self._framing = framing = waveform.framing
        self._tracker, self._fill = MarkerTracker(framing), Fill(framing)
        self._superframe_samples = SAMPLES_A_SYMBOL * waveform.superframe_symbols
        self._recent = np.zeros((framing.frame_symbols, 2), np.int16)
        self._recent_labels = framing.modem.slice(self._recent)
        self._recent_held = np.zeros(framing.frame_symbols, bool)
        self._locked_for = self._unlocked_for = self._now = 0
        self._waiting: list[_Begun] = []
        self._last: tuple[int, int] | None = None
        """The sample and the number of the last frame given."""

    def feed(self, symbols: Symbols, is_last: bool = False) -> Gathered:
        """The frames that are now known."""
        size, gives = self._framing.frame_symbols, symbols.gives == 1
        self._now = symbols.sample[-1] if len(gives) else self._now
        columns = [each[gives] for each in (symbols.i, symbols.q, symbols.locked, symbols.sample)]
        if is_last:
            # The end is a loss of lock, and these complete a frame that it cuts.
            ends = zip(columns, (0, 0, 0, self._now), strict=True)
            columns = [np.append(column, [value] * size) for column, value in ends]
        begun = _Begun(
            *map(np.concatenate, zip(*self._waiting, self._begun(*columns), strict=True))
        )
        frames = self._marked(begun)

        more_may_follow = self._unlocked_for < size
        known = self._last_boundary(frames) if more_may_follow else len(frames.number)
        self._waiting = [_Begun(*(column[known:] for column in begun))]
        kept = np.flatnonzero((begun.is_whole | frames.is_word)[:known])
        if is_last and not frames.is_fill[-1:].any():
            kept = kept[: self._fill.cut_short(frames.labels[kept])]
        frames = frames.rows(kept)
        # Now with the frames that the lock did not outlast.
        frames = frames._replace(gap=self._gaps(frames.number, frames.sample))
        self._last = (frames.sample[-1], frames.number[-1]) if len(kept) else self._last
        return frames

    def _last_boundary(self, frames: Gathered) -> int:
        """The last start of a superframe before which no frame's marks can change any more."""
        # A fill word that starts among these has had the frames to end.
        searched = max(len(frames.number) - self._fill.frames + 1, 0)
        continues_fill = frames.is_fill & ~frames.is_word
        is_boundary = (frames.number == 0) & ~continues_fill
        return int(np.flatnonzero(is_boundary[:searched]).max(initial=0))

    def _begun(self, i: Array, q: Array, is_locked: Array, sample: Array) -> _Begun:
        modem, size = self._framing.modem, self._framing.frame_symbols
        points = np.stack([i, q], axis=1, dtype=np.int16)
        labels = modem.slice(points)
        index = np.arange(len(points))
        last_unlocked = np.where(is_locked, -1 - self._locked_for, index)
        locked_for = index - np.maximum.accumulate(last_unlocked)
        position, is_clean, _ = self._tracker.feed(self._vouched(labels, locked_for))
        if len(points):
            self._locked_for = locked_for[-1]
            last_locked = np.flatnonzero(is_locked).max(initial=-1 - self._unlocked_for)
            self._unlocked_for = len(points) - 1 - last_locked

        # The lock must have held since before the point's marker.
        has_held = np.append(self._recent_held, locked_for > position + MARKER_SYMBOLS)
        # A frame may have begun in the last piece, so a frame's worth of that goes before.
        points, labels = np.vstack([self._recent, points]), np.append(self._recent_labels, labels)
        self._recent, self._recent_labels = points[-size:], labels[-size:]
        self._recent_held = has_held[-size:]
        (ends,) = np.nonzero((position % size == size - 1) & (position >= 0))
        ends = ends[has_held[ends + 1]]
        slots = ends[:, None] + 1 + np.arange(size)
        return _Begun(
            points.take(slots, axis=0),
            labels[slots],
            number=position[ends] // size,
            sample=sample[ends],
            is_whole=has_held[slots[:, -1]],
            is_clean=is_clean[ends],
        )

    def _vouched(self, labels: Array, locked_for: Array) -> Array:
        """A lock begins with a marker, in noise that may hide one from the tracker's search. So
        it gets that marker's signs right. Labels of other points stay, and count against it."""
        (at,) = np.nonzero((locked_for > 0) & (locked_for <= MARKER_SYMBOLS))
        if not len(at):
            return labels
        at, vouched = at[np.isin(labels[at], self._framing.marker_labels)], labels.copy()
        vouched[at] = np.take(self._framing.marker, locked_for[at] - 1)
        return vouched

    def _gaps(self, number: Array, sample: Array) -> Array:
        if not len(number):
            return number
        last_sample, last_number = self._last or (sample[0], number[0] - 1)
        steps, interval = np.diff(number, prepend=last_number), self._framing.interval
        elapsed = np.diff(sample, prepend=last_sample) / self._superframe_samples
        # The numbers give the frames modulo a superframe, and the time gives the whole ones.
        whole_superframes = np.rint(elapsed - steps / interval).astype(int)
        skipped = whole_superframes * interval + steps - 1
        return skipped.clip(0) * (number == 0)

    def _marked(self, begun: _Begun) -> Gathered:
        gap, is_first = self._gaps(begun.number, begun.sample), begun.number == 0
        superframe = np.cumsum(is_first) - 1
        is_word, is_fill = np.zeros((2, len(superframe)), bool)
        follows_cleanly = (begun.is_clean & (gap == 0))[is_first]
        # For each superframe: whether the next one, or else a fill word, bears it out.
        is_closed = np.append(follows_cleanly[1:], False)
        for start in self._fill.starts(begun.labels).tolist():
            last_superframe = superframe[start + self._fill.frames - 1]
            is_fill[start : np.searchsorted(superframe, last_superframe, "right")] = True
            is_word[start] = is_closed[superframe[start]] = True
        is_doubtful = ~(begun.is_clean & is_closed[superframe])
        return Gathered(*begun[:4], gap, is_word, is_fill, is_doubtful)
