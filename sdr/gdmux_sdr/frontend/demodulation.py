"""From samples at any scale to symbols, through the length of equaliser that serves best.

An equaliser costs a little on a flat channel, and a long one follows a moving channel slowly. So
when a signal comes or gets worse, there is a *trial*: a demodulator of each length runs on it, the
symbols are taken from the one with the least distortion, and after a while the others are dropped.
"""

from collections import deque

import numpy as np

from gdmux.algebra.field import Array
from gdmux.radio.demodulator import Symbols, symbols_inside
from gdmux.radio.options import MAX_TAPS, checked_taps
from gdmux.radio.units import snr
from gdmux.radio.waveform import SAMPLES_A_SYMBOL, Waveform

from .agc import PIECE, CoarseAgc
from .branches import Branch, joined
from .sounding import Sounder

LENGTHS = (1, 8, 24, MAX_TAPS)
"""One tap is no filter, but has the loops that follow the channel."""

_PIECE_SYMBOLS = PIECE // SAMPLES_A_SYMBOL
_SYMBOLS_A_TAP = 5
_MARGIN_DB = 0.12
"""What each length must gain over the one before."""
_TRIAL_PIECES, _MOST_HISTORY = 24, 32
_WORSE_DB, _SNR_MEMORY = 2, 8
_MARKER_ERRORS = 6
"""Noise gives two such markers a superframe apart once in 5 million symbols."""


def _lengths(waveform: Waveform) -> list[int]:
    """The lead-in repeats with each superframe, and too many taps would learn it by heart."""
    most = max(waveform.superframe_symbols // _SYMBOLS_A_TAP, 1)
    return sorted({min(taps, most) for taps in LENGTHS})


class _Alarm:
    """Says when a trial is due: with a lock, with markers that bring none, or if the SNR falls."""

    def __init__(self, waveform: Waveform) -> None:
        self._spacing = waveform.superframe_symbols
        self._symbols, self._was_locked = 0, False
        self._markers: set[int] = set()
        self._snr = self._best_snr = -np.inf

    def settle(self) -> None:
        self._best_snr = self._snr

    def rings(self, symbols: Symbols, is_locked: bool) -> bool:
        first, self._symbols = self._symbols, self._symbols + len(symbols.sample)
        was_locked, self._was_locked = self._was_locked, is_locked
        if not is_locked:
            found = set((first + np.flatnonzero(symbols.marker_errors <= _MARKER_ERRORS)).tolist())
            self._markers = {at for at in self._markers if at >= first - self._spacing} | found
            return any(at - self._spacing in self._markers for at in found)
        now = int(symbols.snr[-1]) * snr.READING_UNIT
        self._snr = self._snr + (now - self._snr) / _SNR_MEMORY if was_locked else now
        self._best_snr = max(self._best_snr, self._snr)
        return not was_locked or self._snr < self._best_snr - _WORSE_DB


class Demodulation:
    """Takes complex64 at 4 samples a symbol, tuned and filtered, in blocks of any length.

    It works in pieces of 512 symbols, so the blocks' lengths change nothing. Without `taps` it
    chooses the equaliser's length.
    """

    def __init__(self, waveform: Waveform, taps: int | None = None) -> None:
        self._waveform, self._agc, self._alarm = waveform, CoarseAgc(), _Alarm(waveform)
        self._lengths = _lengths(waveform) if taps is None else [checked_taps(taps)]
        self._chosen = Branch(waveform, self._lengths[0])
        self._branches, self._nothing = [self._chosen], self._chosen.piece.symbols
        # A new branch must hear the markers that the chosen one locked on.
        pieces = 2 * waveform.superframe_symbols // _PIECE_SYMBOLS + 4
        self._history: deque[Array] = deque(maxlen=min(pieces, _MOST_HISTORY))
        self._trial_pieces, self._trial_left = _TRIAL_PIECES + pieces, 0
        self._sounder = Sounder(waveform)
        self._waiting = np.zeros(0, np.complex64)
        self._samples = self._last_sample = self._to_withhold = 0
        self.locked = False
        """With the last symbol given; after `flush`, as the samples ended."""

    @property
    def taps(self) -> int:
        """The equaliser's length, as it last was on a signal."""
        return self._sounder.taps() or self._chosen.taps

    @property
    def echo(self) -> tuple[float, float] | None:
        """The strongest echo's decibels, and the symbols by which it is late."""
        return self._sounder.echo()

    @property
    def unequalised(self) -> Array:
        """The last points as they would be without the equaliser, with unit energy."""
        return self._sounder.unequalised()

    def response(self) -> Array | None:
        """The channel's, with the pulse: 4 values a symbol, and 1 at the peak."""
        return self._sounder.response()

    def feed(self, block: Array) -> Symbols:
        samples = np.concatenate([self._waiting, block], dtype=np.complex64)
        whole = len(samples) // PIECE * PIECE
        self._waiting = samples[whole:].copy()
        return joined([self._nothing, *map(self._piece, samples[:whole].reshape(-1, PIECE))])

    def flush(self) -> Symbols:
        """Zeros push out the symbols that are still inside."""
        rest, self._waiting = self._waiting, self._waiting[:0]
        rows = self._agc(rest, self.locked) if len(rest) else np.zeros((0, 2), np.int16)
        inside = symbols_inside(self._chosen.taps) + 1
        self._chosen.feed(np.pad(rows, ((0, SAMPLES_A_SYMBOL * inside), (0, 0))))
        symbols = self._withheld(self._chosen.piece.symbols)
        before_zeros = symbols.locked[:-inside]
        self.locked = bool(before_zeros[-1]) if len(before_zeros) else self.locked
        return symbols

    def _piece(self, samples: Array) -> Symbols:
        rows = self._agc(samples, self.locked or self._chosen.piece.is_locked)
        self._history.append(rows)
        self._samples += len(rows)
        for branch in self._branches:
            branch.feed(rows)
        piece = self._chosen.piece
        if len(self._lengths) > 1 and self._alarm.rings(piece.symbols, piece.is_locked):
            self._start_trial()
        symbols = self._best() if self._trial_left else self._withheld(piece.symbols)
        self._sounder.add(self._chosen.piece)
        self.locked, self._last_sample = bool(symbols.locked[-1]), symbols.sample[-1]
        return symbols

    def _start_trial(self) -> None:
        self._trial_left = self._trial_pieces
        self._alarm.settle()
        first_sample = self._samples - PIECE * len(self._history)
        for taps in sorted(set(self._lengths) - {branch.taps for branch in self._branches}):
            self._branches.append(branch := Branch(self._waveform, taps, first_sample))
            for rows in self._history:
                branch.feed(rows)

    def _cost(self, branch: Branch) -> tuple[float, bool]:
        margin = _MARGIN_DB * self._lengths.index(branch.taps)
        return branch.distortion + margin, branch is not self._chosen

    def _best(self) -> Symbols:
        """A piece of a trial."""
        for branch in self._branches:
            branch.judge()
        best = min(self._branches, key=self._cost)
        symbols = best.piece.symbols
        if best is not self._chosen:
            place = self._chosen.first_place if self.locked else None
            symbols, self._to_withhold = best.takes_over(self._last_sample, place)
            self._chosen = best
        self._trial_left -= 1
        if not self._trial_left:
            self._branches = [best]
            self._alarm.settle()
        return self._withheld(symbols)

    def _withheld(self, symbols: Symbols) -> Symbols:
        """A lock that is taken over from another branch shows only from its next marker on."""
        if not self._to_withhold:
            return symbols
        shows = np.arange(len(symbols.sample)) >= self._to_withhold
        # A new lock begins with a marker by itself.
        shows |= np.logical_or.accumulate(symbols.locked == 0)
        self._to_withhold = 0 if shows.any() else self._to_withhold - len(shows)
        i, q, locked = symbols.i * shows, symbols.q * shows, symbols.locked * shows
        return symbols._replace(i=i, q=q, locked=locked)
