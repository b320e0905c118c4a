"""From a recording's channels to symbols, by way of whichever channel has the best signal.

Two channels may be I and Q, or stereo audio with the signal in either. Only the demodulator can
tell a signal from noise in its band, so one runs on each candidate: selection diversity.
"""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import islice
from operator import itemgetter

import numpy as np

from gdmux.algebra.field import Array
from gdmux.errors import InputError
from gdmux.radio.demodulator import DemodulatorModel, Symbols
from gdmux.radio.units import snr
from gdmux.radio.waveform import SAMPLES_A_SYMBOL, Waveform

from ..recordings.recording import Recording
from .agc import PIECE, CoarseAgc
from .rates import SignalRates

_SYMBOLS_INSIDE = 40
"""The demodulator holds at least so many, which zeros must push out at the end."""
_FASTEST_AUDIO = 192_000
_PIECES_AHEAD = 8
"""A choice holds for a whole lock, so it looks ahead to where the SNR's reading has settled."""
_LOWEST_READING = -(1 << snr.READING_BITS - 1)
_HEAD_START = 1 / snr.READING_UNIT
"""A decibel for the first candidate, since I alone is nearly as good as I and Q without noise."""


def _is_pair(recording: Recording) -> bool:
    return recording.is_real and not recording.is_audio


def as_one(block: Array, recording: Recording) -> Array:
    """All its channels: I and Q, or else their sum."""
    if _is_pair(recording):
        return np.ascontiguousarray(block).view(np.complex64)[:, 0]
    return block[:, 0] if recording.channels == 1 else block.sum(axis=1)


def _may_be_audio(rates: SignalRates) -> bool:
    try:
        replace(rates, is_real=True)
    except InputError:
        return False
    return bool(rates.carrier and rates.sample_rate and rates.sample_rate <= _FASTEST_AUDIO)


def _candidates(recording: Recording, rates: SignalRates) -> list[Callable[[Array], Array]]:
    alone: list[Callable[[Array], Array]] = [
        itemgetter(np.s_[:, channel]) for channel in range(recording.channels)
    ]
    if not _is_pair(recording):
        return alone
    return [lambda block: as_one(block, recording), *alone * _may_be_audio(rates)]


def _copies(blocks: Iterable[Array], count: int) -> list[Iterator[Array]]:
    """`itertools.tee` would keep dozens of blocks after all copies have passed them."""
    source = iter(blocks)
    queues: list[deque[Array]] = [deque() for _ in range(count)]

    def copy(own: deque[Array]) -> Iterator[Array]:
        while True:
            for block in islice(source, 0 if own else 1):
                for queue in queues:
                    queue.append(block)
            if not own:
                return
            yield own.popleft()

    return list(map(copy, queues))


class _Branch:
    def __init__(self, waveform: Waveform) -> None:
        self.demodulator, self._agc = DemodulatorModel(waveform), CoarseAgc()

    def feed(self, block: Array) -> Iterator[Symbols]:
        block = np.ascontiguousarray(block)
        for start in range(0, len(block), PIECE):
            rows = self._agc(block[start : start + PIECE], self.demodulator.locked)
            yield self.demodulator.feed(rows)

    def flush(self) -> Symbols:
        return self.demodulator.feed(np.zeros((SAMPLES_A_SYMBOL * _SYMBOLS_INSIDE, 2), np.int16))


def _joined(pieces: list[Symbols]) -> Symbols:
    return Symbols(*map(np.concatenate, zip(*pieces, strict=True)))


class Selector:
    def __init__(self, recording: Recording, waveform: Waveform, rates: SignalRates) -> None:
        self._rates, self._candidates = rates, _candidates(recording, rates)
        self._branches = [_Branch(waveform) for _ in self._candidates]
        self._waiting: deque[tuple[Symbols, ...]] = deque()
        self._chosen = 0
        self.locked = False
        """After the last symbol given; in the end, when the recording ended."""

    def symbols(self, blocks: Iterable[Array]) -> Iterator[tuple[Symbols, bool]]:
        """In pieces, with whether each is the last."""
        copies = zip(self._candidates, _copies(blocks, len(self._candidates)), strict=True)
        ahead = _PIECES_AHEAD if len(self._branches) > 1 else 0
        for each in zip(*(self._rates.from_file(map(*copy)) for copy in copies), strict=True):
            self._waiting += zip(*map(_Branch.feed, self._branches, each), strict=True)
            if pieces := self._taken(len(self._waiting) - ahead):
                yield _joined(pieces), False
        pieces = self._taken(len(self._waiting))
        yield _joined([*pieces, self._branches[self._chosen].flush()]), True

    def _taken(self, count: int) -> list[Symbols]:
        pieces = []
        for _ in range(count):
            if not self.locked and len(self._branches) > 1:
                self._chosen = max(range(len(self._branches)), key=self._merit)
            pieces.append(piece := self._waiting.popleft()[self._chosen])
            self.locked = bool(piece.locked[-1]) if len(piece.locked) else self.locked
        return pieces

    def _merit(self, branch: int) -> float:
        """The sum of the SNR over its time in lock."""
        bias = _HEAD_START * (branch == 0) - _LOWEST_READING
        ahead = (pieces[branch] for pieces in islice(self._waiting, _PIECES_AHEAD + 1))
        return sum(float((piece.snr + bias) @ piece.locked) for piece in ahead)
