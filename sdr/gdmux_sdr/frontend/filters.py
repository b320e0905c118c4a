"""Filters, a mixer and a resampler, which take complex64 in pieces of any length."""

from fractions import Fraction

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from gdmux.algebra.field import Array
from gdmux.radio.channel import MOST_CARRIER_OFFSET
from gdmux.radio.waveform import SAMPLES_A_SYMBOL

NOTHING: Array = np.zeros(0, np.complex64)

_STOP_BAND_DB = 65
_NARROWEST_TRANSITION = 0.15
"""In symbol rates."""
_FFT_SIZE = 1024
_RESAMPLED_AT_ONCE = 1 << 15


def _low_pass(cutoff: float, transition: float) -> Array:
    """By Kaiser's window and his formulas for it. Both are in cycles a sample."""
    half = int(np.ceil((_STOP_BAND_DB - 7.95) / (2.285 * 4 * np.pi * transition)))
    window = np.kaiser(2 * half + 1, 0.1102 * (_STOP_BAND_DB - 8.7))
    taps = np.sinc(2 * cutoff * np.arange(-half, half + 1)) * window
    return (taps / taps.sum()).astype(np.float32)


class FirFilter:
    """By overlap-save. Its output does not lag: the last of it comes with `flush`."""

    def __init__(self, taps: Array) -> None:
        self._overlap, self._lag = len(taps) - 1, (len(taps) - 1) // 2
        self._response = fft.fft(taps, _FFT_SIZE).astype(np.complex64)
        self._recent = np.zeros(self._overlap - self._lag, np.complex64)

    def feed(self, block: Array) -> Array:
        samples, step = np.concatenate([self._recent, block]), _FFT_SIZE - self._overlap
        count = max(len(samples) - self._overlap, 0)
        self._recent = samples[count:]
        if not count:
            return NOTHING
        padded = np.concatenate([samples, np.zeros(-count % step, np.complex64)])
        spectra = fft.fft(sliding_window_view(padded, _FFT_SIZE)[::step])
        spectra *= self._response
        return fft.ifft(spectra, overwrite_x=True)[:, self._overlap :].ravel()[:count]

    def flush(self) -> Array:
        return self.feed(np.zeros(self._lag, np.complex64))


def channel_filter(rolloff: float) -> FirFilter:
    """At the cores' rate. It is flat over the signal's band, and stops what lies just beyond."""
    cutoff = (1 + rolloff + _NARROWEST_TRANSITION) / 2
    return FirFilter(_low_pass(cutoff / SAMPLES_A_SYMBOL, _NARROWEST_TRANSITION / SAMPLES_A_SYMBOL))


class Mixer:
    def __init__(self, turns: float) -> None:
        self.turns, self.slope = turns, 0.0
        """The frequency in cycles a sample, and what it gains with each sample."""
        self._phase, self._carrier = 0.0, NOTHING

    def feed(self, block: Array) -> Array:
        if not (self.turns or self.slope or self._phase):
            return block.astype(np.complex64, copy=False)
        count = len(block)
        if self.slope or len(self._carrier) < count:
            times = np.arange(count)
            turns = (self.turns + self.slope / 2 * times) * times
            angles = (2 * np.pi * (turns - np.rint(turns))).astype(np.float32)
            self._carrier = np.cos(angles) + 1j * np.sin(angles)
        block = block * self._carrier[:count] * np.complex64(np.exp(2j * np.pi * self._phase))
        self._phase = (self._phase + (self.turns + self.slope / 2 * count) * count) % 1
        if self.slope:
            self.turns, self._carrier = self.turns + self.slope * count, NOTHING
        return block


class Resampler:
    """scipy's `upfirdn` of the whole signal, by overlap-add. A piece is a whole number of `down`
    samples, so that each starts at the filter's first phase."""

    def __init__(self, taps: Array, up: int, down: int) -> None:
        self._taps, self._up, self._down = taps, up, down
        self._piece = down * max(_RESAMPLED_AT_ONCE // max(up, down), 1)
        self._waiting = self._overlap = NOTHING

    @classmethod
    def by(cls, ratio: Fraction, sps: float, rolloff: float) -> "Resampler":
        """To `ratio` times the sample rate, between the cores' and `sps` in either direction."""
        # In symbol rates. Aliases and images only have to miss the signal's own band.
        slower = min(sps, SAMPLES_A_SYMBOL)
        transition = max(slower - 1 - rolloff - 2 * MOST_CARRIER_OFFSET, _NARROWEST_TRANSITION)
        fast = slower * max(ratio.numerator, ratio.denominator)
        taps = _low_pass(slower / 2 / fast, transition / fast) * np.float32(ratio.numerator)
        return cls(taps, ratio.numerator, ratio.denominator)

    def feed(self, block: Array) -> Array:
        if self._up == self._down:
            return block
        waiting = np.concatenate([self._waiting, block])
        whole, self._waiting = np.split(waiting, [len(waiting) // self._piece * self._piece])
        if not len(whole):
            return NOTHING
        done, self._overlap = np.split(self._filtered(whole), [len(whole) * self._up // self._down])
        return done

    def flush(self) -> Array:
        return self._filtered(self._waiting) if len(self._waiting) else self._overlap

    def _filtered(self, samples: Array) -> Array:
        # It takes a second to import.
        from scipy.signal import upfirdn

        rows = samples.view(np.float32).reshape(-1, 2)
        result = upfirdn(self._taps, rows, self._up, self._down, axis=0)
        result = np.ascontiguousarray(result).view(np.complex64)[:, 0]
        result = np.pad(result, (0, max(len(self._overlap) - len(result), 0)))
        result[: len(self._overlap)] += self._overlap
        return result
