"""Chooses among the signals that the search finds, and keeps one channel on the chosen one."""

from collections.abc import Callable, Iterator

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


class Tuner:
    """It moves when the search finds a signal that the channel does not hear, unless the channel
    has one of its own that is nearer. A signal that was once passed over stays so, or the rest of
    it would arrive as a damaged file."""

    def __init__(
        self, views: list[View], wanted: Wanted, open_channel: Callable[[Tuning, int], Channel]
    ) -> None:
        self._wanted, self._open = wanted, open_channel
        self.search = Search(views, wanted)
        self._history = History(max(self.search.longest_window, _LEAST_HISTORY))
        self._pending: list[Find] = []
        self._taken: Find | None = None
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
            rivals = [each for each in self._pending if each.first < first.last]
            find = min(filter(self._is_admitted, rivals), key=self._distance, default=first)
            self._pending.remove(find)
            if self._is_wanted(find):
                yield from self._move_to(find)
                if is_last and self.channel:
                    yield from self.channel.drain()

    def _is_admitted(self, find: Find) -> bool:
        return self._wanted.admits(find.tuning)

    def _distance(self, find: Find) -> float:
        return self._wanted.distance(find.tuning)

    def _must_wait(self, find: Find) -> bool:
        """For the channel to show what it had at that time."""
        channel = self.channel
        if not channel or find.first - self._history.start < 2 * BLOCK < self._history.start:
            return False
        if channel.tuning.overlaps(find.tuning):
            is_behind = channel.scanned_until < find.last + _DELAY_SYMBOLS * channel.tuning.sps
            return is_behind and not channel.identifier.is_holding
        return not (channel.is_silent or channel.marked_until > find.first)

    def _is_wanted(self, find: Find) -> bool:
        channel, tuning = self.channel, find.tuning
        admits = self._wanted.admits
        if any(other.is_like(tuning) and admits(other) == admits(tuning) for other in self.others):
            return False
        if channel and channel.tuning.overlaps(tuning):
            self._taken = find
            if channel.tuning.is_near(tuning) or channel.segment.locked_until >= find.last:
                return False
        if self._is_copy(find):
            return False
        is_farther = (
            channel
            and self._is_busy_beside(channel, find)
            and self._wanted.distance(channel.tuning) <= self._distance(find)
        )
        if is_farther or not self._is_admitted(find):
            self._pass_over(tuning)
            return False
        return True

    def _is_copy(self, find: Find) -> bool:
        """Of the channel's signal."""
        if not (self.channel and self._taken and self.channel.identifier.survey.count):
            return False
        marker = round(self.channel.marker_near(find.last))
        return find.is_copy_of(self._taken._replace(tuning=self.channel.tuning, last=marker))

    @staticmethod
    def _is_busy_beside(channel: Channel, find: Find) -> bool:
        has_signal = channel.identifier.survey.is_enough or not channel.is_silent
        is_beside = not channel.tuning.overlaps(find.tuning)
        return has_signal and is_beside and channel.marked_until > find.first

    def _pass_over(self, tuning: Tuning) -> None:
        self.others = [*self.others, tuning][-_MOST_OTHERS:]

    def _move_to(self, find: Find) -> Iterator[Event]:
        start = max(find.first - _LOOK_BACK_SYMBOLS * find.tuning.sps, self._history.start)
        if old := self.channel:
            if self._is_busy_beside(old, find):
                yield from old.close(0)
                self._pass_over(old.tuning)
                yield Abandoned(old.segment.header)
            else:
                # No frame may be given twice.
                yield from old.close(max(start, old.given_until))
                start = max(start, min(old.given_until, find.last))
        self.channel, self._taken = self._open(self._wanted.rounded(find.tuning), int(start)), find
        for block in self._history.between(int(start), self._history.end):
            yield from self.channel.feed(block)
