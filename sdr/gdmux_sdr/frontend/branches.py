"""One demodulator, with one length of equaliser, as a candidate among others."""

from typing import NamedTuple

import numpy as np

from gdmux.algebra.field import Array
from gdmux.radio.demodulator import DemodulatorModel, Probes, Symbols
from gdmux.radio.units import equaliser
from gdmux.radio.waveform import SAMPLES_A_SYMBOL, Waveform

_MEMORY = 2
"""In pieces, of the mean distortion."""


def joined(pieces: list[Symbols]) -> Symbols:
    return Symbols(*map(np.concatenate, zip(*pieces, strict=True)))


class Piece(NamedTuple):
    """What a demodulator made of some samples."""

    symbols: Symbols
    probes: Probes
    taps: int
    is_locked: bool
    """Throughout."""

    def decisions(self, waveform: Waveform) -> tuple[Array, Array]:
        """The points at unit energy, and the nearest that may have been sent."""
        modem, symbols = waveform.modem, self.symbols
        i, q = symbols.i / modem.unit, symbols.q / modem.unit
        points, decided = i + 1j * q, modem.points.take(modem.decide(i, q))
        (pilots,) = np.nonzero(symbols.gives == 0)
        pilot = waveform.pilot_point / modem.unit
        decided[pilots] = pilot * np.sign((points[pilots] / pilot).real)
        return points, decided

    def distortion(self, waveform: Waveform) -> float:
        """Of the points against the decisions, in dB, whatever their gain."""
        points, decided = self.decisions(waveform)
        energies = np.vdot(points, points).real * np.vdot(decided, decided).real
        matched = np.vdot(decided, points).real ** 2
        return float(10 * np.log10(max(energies / matched - 1, 1e-6))) if matched else 0.0


class Branch:
    """Its symbols' `sample` leaves out the equaliser's delay, and so agrees among branches."""

    def __init__(self, waveform: Waveform, taps: int, first_sample: int = 0) -> None:
        self.taps, self._waveform, self._model = taps, waveform, DemodulatorModel(waveform, taps)
        self._offset = first_sample - SAMPLES_A_SYMBOL * equaliser.delay(taps)
        self.piece = self._before = self._run(np.zeros((0, 2), np.int16))
        """The last."""
        self._locked_for = 0
        self.first_place: int | None = None
        """That of the last piece's first symbol, if there was a lock before it."""
        self.distortion = np.inf
        """In dB, a running mean over the pieces that were judged; infinite without a lock."""

    def _run(self, rows: Array) -> Piece:
        symbols, probes = self._model.probe(rows)
        symbols.sample[:] += self._offset
        return Piece(symbols, probes, self.taps, bool(len(symbols.locked) and symbols.locked.all()))

    def feed(self, rows: Array) -> None:
        self._before, self.piece = self.piece, self._run(rows)
        self.first_place = self._place(0) if self._locked_for else None
        locked = self.piece.symbols.locked
        if self.piece.is_locked or not len(locked):
            self._locked_for += len(locked)
        else:
            self._locked_for, self.distortion = int(locked[::-1].argmin()), np.inf

    def judge(self) -> None:
        if self.piece.is_locked:
            now = self.piece.distortion(self._waveform)
            mean = now if self.distortion == np.inf else self.distortion
            self.distortion = mean + (now - mean) / _MEMORY

    def _place(self, symbols_back: int) -> int:
        """In its superframe, of a symbol during the lock, which began with a marker."""
        return (self._locked_for - symbols_back) % self._waveform.superframe_symbols

    def takes_over(self, sample: int, place: int | None) -> tuple[Symbols, int]:
        """From a branch whose last symbol came with `sample`, and whose next had this `place`.

        Gives the symbols from there on. Unless they continue that branch's lock, their own lock
        must wait for a marker, so it also gives the symbols until then.
        """
        both = joined([self._before.symbols, self.piece.symbols])
        length = self._waveform.superframe_symbols
        first = int(np.searchsorted(both.sample, sample + SAMPLES_A_SYMBOL // 2, "right"))
        own = self._place(len(both.sample) - first)
        # Two timing loops may differ by half a symbol, and then only the places can tell.
        slips = [slip for slip in (-1, 0, 1) if (own + slip) % length == place]
        symbols = Symbols(*(column[first + sum(slips) :] for column in both))
        return symbols, 0 if slips else -own % length
