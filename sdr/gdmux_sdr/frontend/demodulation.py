"""From samples at any scale to symbols, and what the demodulator has learnt of the channel."""

import numpy as np

from gdmux.algebra.field import Array
from gdmux.radio.demodulator import DemodulatorModel, Symbols
from gdmux.radio.waveform import SAMPLES_A_SYMBOL, Waveform

from .agc import PIECE, CoarseAgc

_SYMBOLS_INSIDE = 40
"""The demodulator holds at least so many, which zeros must push out at the end."""
_MOST_POINTS = 4000


class Demodulation:
    """Takes complex64 at 4 samples a symbol, tuned and filtered, in blocks of any length."""

    def __init__(self, waveform: Waveform, taps: int | None = None) -> None:
        self._waveform, self._model, self._agc = waveform, DemodulatorModel(waveform), CoarseAgc()
        self.taps = 0
        """The equaliser's length."""
        self.echo: tuple[float, float] | None = None
        """The strongest echo's decibels, and the symbols by which it is late."""
        self.drift: float | None = None
        """Of the carrier, in symbol rates a symbol."""
        self.unequalised = np.zeros(0, np.complex64)
        """The last points as they would be without the equaliser, with unit energy."""

    @property
    def locked(self) -> bool:
        return self._model.locked

    def response(self) -> Array | None:
        """The channel's impulse response."""
        return None

    def feed(self, block: Array) -> Symbols:
        block = np.ascontiguousarray(block)
        pieces = [
            self._model.feed(self._agc(block[start : start + PIECE], self.locked))
            for start in range(0, len(block), PIECE)
        ] or [self._model.feed(np.zeros((0, 2), np.int16))]
        symbols = Symbols(*map(np.concatenate, zip(*pieces, strict=True)))
        points = (symbols.i + 1j * symbols.q)[symbols.locked & symbols.gives == 1]
        recent = np.append(self.unequalised, points[-_MOST_POINTS:] / self._waveform.modem.unit)
        self.unequalised = recent[-_MOST_POINTS:]
        return symbols

    def flush(self) -> Symbols:
        return self._model.feed(np.zeros((SAMPLES_A_SYMBOL * _SYMBOLS_INSIDE, 2), np.int16))
