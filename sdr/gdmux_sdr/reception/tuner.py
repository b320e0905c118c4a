"""Chooses among the signals that the search finds, and keeps one channel on the chosen one."""

from collections import deque
from collections.abc import Callable, Iterator
from enum import Enum, auto

import numpy as np

from gdmux.algebra.field import Array

from ..frontend.finds import Find, distinct
from ..frontend.history import History
from ..frontend.search import Search
from ..frontend.tuning import Tuning, Wanted
from ..frontend.views import View
from ..recordings.recording import BLOCK
from .channels import Channel
from .segments import Abandoned, Event

_PIECE_SYMBOLS = 1 << 13
"""A channel takes at most so many at a time, since its mixer follows only between them."""
_LOOK_BACK_SYMBOLS = 12_000
"""Before the markers that a signal was found by. The window before may have held too little."""
_DELAY_SYMBOLS = 1000
"""From the scan for markers to the demodulator's output."""
_LEAST_HISTORY = 1 << 19
_MOST_OTHERS, _MOST_PENDING = 32, 32


class _Verdict(Enum):
    """On a signal that was found."""

    KNOWN = auto()
    """It has been heard or passed over, or is a copy of one that has."""
    PASS_OVER = auto()
    """It stays so, or the rest of it would arrive as a damaged file."""
    FOLLOWS = auto()
    """The channel's own signal has ended, or is this one and needs a better tuning."""
    NEARER = auto()
    """Than the channel's own, which is on at the same time."""
    EARLIER = auto()
    """Than the channel's own. A slow signal's window may end long after the signal."""


class Tuner:
    """Unless it `may_go_back`, all that it gives is in the order of the recording."""

    def __init__(
        self,
        views: list[View],
        wanted: Wanted,
        open_channel: Callable[[Tuning, int], Channel],
        may_go_back: bool,
    ) -> None:
        self._wanted, self._open, self._may_go_back = wanted, open_channel, may_go_back
        self.search = Search(views, wanted)
        self._history = History(max(self.search.longest_window, _LEAST_HISTORY))
        self._pending: list[Find] = []
        self._taken: Find | None = None
        self._past: deque[tuple[Tuning, float]] = deque(maxlen=_MOST_OTHERS)
        """Earlier channels, and until when each was locked."""
        self.others: list[Tuning] = []
        """Signals of ours that were passed over."""
        self.channel: Channel | None = None

    def guess(self, tuning: Tuning) -> None:
        """Listens there until the search knows better. A demodulator hears a weaker signal."""
        self.channel = self._open(tuning, 0)

    @property
    def is_locked(self) -> bool:
        return bool(self.channel and self.channel.segment.is_locked)

    def feed(self, block: Array) -> Iterator[Event]:
        step = int(_PIECE_SYMBOLS * self.channel.tuning.sps) if self.channel else BLOCK
        for piece in np.array_split(block, max(round(len(block) / step), 1)):
            self._history.add(piece)
            if self.channel:
                yield from self.channel.feed(piece)
            self._note(self.search.finds(self._history, self._is_known))
            yield from self._decided(is_last=False)

    def finish(self) -> Iterator[Event]:
        self._note(self.search.finds(self._history, self._is_known, is_last=True))
        # What a wrongly tuned channel holds back must not pass for waveform 1.
        yield from self._decided(is_last=False)
        if self.channel:
            yield from self.channel.drain()
        yield from self._decided(is_last=True)
        if self.channel:
            yield from self.channel.close(None)

    def _is_known(self, tuning: Tuning) -> bool:
        is_heard = self.channel and self.is_locked and self.channel.tuning.covers(tuning)
        farther = filter(self._wanted.admits, self.others)
        return bool(is_heard or any(other.is_like(tuning) for other in farther))

    def _note(self, finds: Iterator[Find]) -> None:
        new = sorted(distinct(list(finds)), key=lambda find: find.first)
        self._pending = (self._pending + new)[-_MOST_PENDING:]

    def _decided(self, is_last: bool) -> Iterator[Event]:
        while self._pending and (is_last or not self._must_wait(self._pending[0])):
            first = self._pending[0]
            rivals = (
                each
                for each in self._pending
                if each.first < first.last and first.first < each.last
                if self._wanted.admits(each.tuning)
            )
            find = min(rivals, key=lambda each: self._wanted.distance(each.tuning), default=first)
            self._pending.remove(find)
            match verdict := self._verdict(find):
                case _Verdict.PASS_OVER:
                    self._pass_over(find.tuning)
                case _Verdict.EARLIER:
                    yield from self._go_back(find)
                case _Verdict.FOLLOWS | _Verdict.NEARER:
                    yield from self._move_to(find, verdict)
                    yield from self.channel.drain() if is_last and self.channel else ()

    def _must_wait(self, find: Find) -> bool:
        """For the channel to show what it had at that time."""
        channel = self.channel
        if not channel or find.first - self._history.start < 2 * BLOCK < self._history.start:
            return False
        if channel.tuning.may_be(find.tuning):
            is_behind = channel.scanned_until < find.last + _DELAY_SYMBOLS * channel.tuning.sps
            return is_behind and not channel.identifier.is_holding
        return not (channel.is_silent or channel.marked_until > find.first)

    def _verdict(self, find: Find) -> _Verdict:
        channel, tuning, wanted = self.channel, find.tuning, self._wanted
        if self._is_settled(find) or self._is_copy(find):
            return _Verdict.KNOWN
        may_be_its_own = channel and channel.tuning.may_be(tuning)
        if channel and may_be_its_own:
            self._taken, was_locked = find, channel.segment.locked_until >= find.last
            was_heard = was_locked and channel.had_a_signal(find.last, find.last)
            if was_heard or channel.tuning.is_near(tuning):
                return _Verdict.KNOWN
        if not wanted.admits(tuning):
            return _Verdict.PASS_OVER
        if channel and not may_be_its_own and channel.had_a_signal(find.first, find.last):
            is_nearer = wanted.distance(tuning) < wanted.distance(channel.tuning)
            return _Verdict.NEARER if is_nearer else _Verdict.PASS_OVER
        if channel and channel.segment.locked_until > find.last and channel.segment.findings.locks:
            return _Verdict.EARLIER if self._may_go_back else _Verdict.PASS_OVER
        return _Verdict.FOLLOWS

    def _is_settled(self, find: Find) -> bool:
        tuning, admits = find.tuning, self._wanted.admits
        was_heard = any(past.may_be(tuning) and find.last <= until for past, until in self._past)
        others = (other for other in self.others if admits(other) == admits(tuning))
        return was_heard or any(other.is_like(tuning) for other in others)

    def _is_copy(self, find: Find) -> bool:
        """Of the channel's signal."""
        if not (self.channel and self._taken and self.channel.identifier.survey.count):
            return False
        marker = round(self.channel.marker_near(find.last))
        return find.is_copy_of(self._taken._replace(tuning=self.channel.tuning, last=marker))

    def _pass_over(self, tuning: Tuning) -> None:
        self.others = [*self.others, tuning][-_MOST_OTHERS:]

    def _start_of(self, find: Find) -> int:
        return int(max(find.first - _LOOK_BACK_SYMBOLS * find.tuning.sps, self._history.start))

    def _go_back(self, find: Find) -> Iterator[Event]:
        """A second channel hears it, from the history."""
        channel = self._open(self._wanted.rounded(find.tuning), start := self._start_of(find))
        for block in self._history.between(start, self._history.end):
            yield from channel.feed(block)
            if channel.is_silent and channel.scanned_until > find.last:
                break
        yield from channel.drain()
        yield from channel.close(find.last)
        self._past.append((channel.tuning, channel.segment.locked_until))
        if self.channel and self.channel.tuning.may_be(find.tuning):
            # That was the signal that it muted.
            self.channel.identifier.squelch.first_missed = None

    def _move_to(self, find: Find, verdict: _Verdict) -> Iterator[Event]:
        start, old = self._start_of(find), self.channel
        if old and verdict is _Verdict.NEARER:
            yield from old.close(0)
            self._pass_over(old.tuning)
            yield Abandoned(old.segment.header)
        elif old:
            # No frame may be given twice.
            start = max(start, int(old.given_until))
            yield from old.close(start)
            self._past.append((old.tuning, old.segment.locked_until))
        self.channel, self._taken = self._open(self._wanted.rounded(find.tuning), start), find
        for block in self._history.between(start, self._history.end):
            yield from self.channel.feed(block)
