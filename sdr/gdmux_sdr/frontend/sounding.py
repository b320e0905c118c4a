"""What the channel is like, from the symbols that came through it."""

from collections import deque
from typing import NamedTuple

import numpy as np

from gdmux.algebra.field import Array
from gdmux.radio.demodulator import symbols_inside
from gdmux.radio.units.cordic import PHASE_BITS
from gdmux.radio.waveform import SAMPLES_A_SYMBOL, Waveform

from .branches import Piece

EARLIEST, LATEST = 8, 24
"""The symbols that the response covers, before and after the one that was decided."""

_MOST_PIECES, _MOST_POINTS = 12, 4000
_SPOILT_DB = 2
"""A piece with so much more distortion than most had a click in it, or the signal's end."""
_FAINTEST_ECHO_DB, _NEAREST_ECHO = -26, 0.45
_STANDARD_ERRORS = 5
"""What an echo must have, to be told from noise."""


class _Aligned(NamedTuple):
    """For each symbol of a piece, as if the spectrum were not inverted."""

    heard: Array
    """[symbol, half], before the equaliser: half a symbol early, and on time."""
    carrier: Array
    """The phasor that the carrier loop took off."""
    decided: Array


def _aligned(piece: Piece, waveform: Waveform) -> _Aligned:
    probes, inside = piece.probes, symbols_inside(piece.taps)
    halves = probes.midpoint_i + 1j * probes.midpoint_q, probes.i + 1j * probes.q
    heard = np.column_stack(halves)[:-inside]
    phasor = np.exp(2j * np.pi * probes.rotation[inside - 1 : -1] / 2**PHASE_BITS)
    if piece.symbols.mirrored[-1]:
        heard, phasor = heard.conj(), phasor.conj()
    marker = waveform.marker_point / abs(waveform.marker_point)
    return _Aligned(heard, phasor / marker, piece.decisions(waveform)[1][inside:])


def _raised_cosine(t: Array, rolloff: float) -> Array:
    return np.sinc(t) * np.pi / 4 * (np.sinc(rolloff * t + 0.5) + np.sinc(rolloff * t - 0.5))


class Sounder:
    """Keeps the last few pieces of a lock, and works on them only when asked."""

    def __init__(self, waveform: Waveform) -> None:
        self._waveform = waveform
        self._pieces: deque[Piece] = deque(maxlen=_MOST_PIECES)
        self._newest: Piece | None = None

    def add(self, piece: Piece) -> None:
        """A lock outlasts its signal, so a piece counts only if the next is locked too."""
        if self._newest and piece.is_locked:
            self._pieces.append(self._newest)
        self._newest = piece if piece.is_locked else None

    def _sound(self) -> list[Piece]:
        distortions = [piece.distortion(self._waveform) for piece in self._pieces]
        most = np.median(distortions) + _SPOILT_DB if distortions else 0
        return [piece for piece, own in zip(self._pieces, distortions, strict=True) if own <= most]

    def taps(self) -> int | None:
        return next((piece.taps for piece in reversed(self._sound())), None)

    def unequalised(self) -> Array:
        parts = [_aligned(piece, self._waveform) for piece in self._sound()]
        if not parts:
            return np.zeros(0, complex)
        points = np.concatenate([part.heard[:, 1] / part.carrier for part in parts])
        decided = np.concatenate([part.decided for part in parts])
        gain = np.vdot(decided, points) / np.vdot(decided, decided)
        return points[-_MOST_POINTS:] / gain

    def _fitted(self) -> tuple[Array, Array, float] | None:
        """By least squares: the times in symbols, the response there, and its standard error."""
        sent, heard = [], []
        for piece in self._sound():
            part = _aligned(piece, self._waveform)
            windows = np.lib.stride_tricks.sliding_window_view(
                part.decided * part.carrier, EARLIEST + LATEST + 1
            )
            sent.append(windows[:, ::-1])
            heard.append(part.heard[LATEST:-EARLIEST])
        if not sent:
            return None
        inputs, outputs = np.vstack(sent), np.vstack(heard)
        response = np.linalg.lstsq(inputs, outputs, rcond=None)[0]
        error = float(np.std(outputs - inputs @ response)) / len(inputs) ** 0.5
        times = np.arange(response.size) / 2 - EARLIEST - 0.5
        # The pulse's band lies halfway between the signal's and the matched filter's.
        turning = np.angle(np.vdot(part.carrier[:-1] ** 2, part.carrier[1:] ** 2)) / 2
        return times, response.ravel() * np.exp(-0.5j * turning * times), error

    def response(self) -> Array | None:
        if not (fitted := self._fitted()):
            return None
        times, values, _ = fitted
        finer = np.arange(-EARLIEST, LATEST, 1 / SAMPLES_A_SYMBOL)
        response = np.sinc(2 * (finer[:, None] - times)) @ values
        return response / response[np.abs(response).argmax()]

    def echo(self) -> tuple[float, float] | None:
        """Fits two paths: the main one near the peak, and the other anywhere."""
        if not (fitted := self._fitted()):
            return None
        times, values, error = fitted
        delays = np.arange(-EARLIEST + 1, LATEST - 1, 0.05)
        pulses = _raised_cosine(times[:, None] - delays, self._waveform.rolloff)
        pulses /= np.linalg.norm(pulses, axis=0)
        matches = values @ pulses
        (near,) = np.nonzero(np.abs(delays - delays[np.abs(matches).argmax()]) < 0.5)
        is_apart = np.abs(delays[near, None] - delays) > _NEAREST_ECHO
        overlaps = pulses[:, near].T @ pulses * is_apart
        # The other path's gain, and what it adds to the fit, for each pair of delays.
        others = (matches - overlaps * matches[near, None]) / (1 - overlaps**2) * is_apart
        added = np.abs(others) ** 2 * (1 - overlaps**2)
        fits = (np.abs(matches[near, None]) ** 2 + added) * is_apart
        best = row, column = np.unravel_index(fits.argmax(), fits.shape)
        main = matches[near[row]] - overlaps[best] * others[best]
        if added[best] <= 2 * (_STANDARD_ERRORS * error) ** 2:
            return None
        decibels = float(20 * np.log10(abs(others[best] / main)))
        late = float(delays[column] - delays[near[row]])
        if -abs(decibels) < _FAINTEST_ECHO_DB:
            return None
        return round(-abs(decibels), 1), round(late if decibels < 0 else -late, 2)
