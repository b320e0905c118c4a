"""The symbol rate and the carrier of any linear modulation in a window of samples.

Its power spectrum suggests bands. A band's squared magnitude has a line at the symbol rate, and
that line comes from the two edges of the signal, whose middle is the carrier: W. A. Gardner,
"Exploitation of spectral redundancy in cyclostationary signals", IEEE Signal Processing Magazine
8(2), 1991. Unlike a band's shape, neither is moved by an echo, a tilt or a neighbour.
"""

from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.ndimage import uniform_filter1d

from gdmux.algebra.field import Array
from gdmux.radio.options import ROLLOFF
from gdmux.radio.waveform import SAMPLES_A_SYMBOL

from .markers import normalised

_SEGMENTS, _SMOOTHED_BINS = 32, 4
_FLOOR_QUANTILE = 0.05
_LOWEST_LEVEL_DB, _LEVEL_STEP_DB, _RANGE_DB = 2.5, 1.5, 75
_FLAT = 2
_FAINTEST_DB = -52
"""A band's power, against the whole. Below that lie a clean signal's own side lobes."""
_LEAST_PROMINENCE = 2.7
"""In dB. The noise on a wider signal's top makes bands of up to about 2.5."""
_SAME_BAND = 0.2
"""Two bands are one if their edges agree to this share of the width."""
_REACH = 0.9
"""What is cut out to either side of a band's centre, in its widths."""
_SLOWEST, _FASTEST = 0.6, 1.55
"""The symbol rates that a band may hold, in its widths."""
_LEAST_LINE, _CLEAR_LINE = 9, 20
"""Over the mean power around it. Noise reaches the first in one band of a few, and the second in
none."""
_BINS_AROUND_A_LINE = 256


class Band(NamedTuple):
    """In cycles a sample."""

    centre: float
    width: float


@cache
def _taper(size: int) -> Array:
    return np.hanning(size).astype(np.float32)


def _runs(is_above: Array) -> tuple[Array, Array, Array]:
    """The row, the start and the end of each run."""
    edges = np.flatnonzero(np.diff(is_above, axis=1, prepend=False, append=False))
    rows, columns = np.divmod(edges, is_above.shape[1] + 1)
    return rows[::2], columns[::2], columns[1::2]


def _prominence(decibels: Array, start: int, end: int) -> float:
    """By how much a band stands above the valleys to both its sides, if it has two."""
    flank = (end - start) // 2
    sides = decibels[max(start - flank, 0) : start], decibels[end : end + flank]
    valleys = [side.min() for side in sides if len(side)]
    return float(decibels[start:end].mean() - max(valleys, default=-np.inf))


class Window:
    """`bins` is the size of its power spectrum."""

    def __init__(self, samples: Array, bins: int) -> None:
        self._samples, self._is_real = samples, not np.iscomplexobj(samples)
        rows = samples[: len(samples) // bins * bins].reshape(-1, bins)
        rows = rows[:: max(len(rows) // _SEGMENTS, 1)]
        rows = normalised(rows - rows.mean()) * _taper(bins)
        spectra = fft.fft(rows, overwrite_x=True).view(np.float32)
        power = np.einsum("sb,sb->b", spectra, spectra).reshape(-1, 2).sum(axis=1, dtype=float)
        power = uniform_filter1d(power, _SMOOTHED_BINS, mode="wrap")
        self._power = np.maximum(power, max(power.max() * 10 ** (-_RANGE_DB / 10), 1e-30))

    @property
    def is_flat(self) -> bool:
        power = self._power[: len(self._power) // 2] if self._is_real else self._power
        return bool(power.max() < _FLAT * power.mean())

    def bands(self, narrowest: float, widest: float) -> list[Band]:
        """Those that stand above any level, the most prominent first."""
        bins = len(self._power)
        first = 0 if self._is_real else int(self._power.argmin())
        power = self._power[: bins // 2] if self._is_real else np.roll(self._power, -first)
        decibels = 10 * np.log10(power)
        floor = np.partition(decibels, rank := int(_FLOOR_QUANTILE * len(power)))[rank]
        levels = np.arange(floor + _LOWEST_LEVEL_DB, decibels.max(), _LEVEL_STEP_DB)
        rows, starts, ends = _runs(decibels > levels[:, None])
        widths = ends - starts
        fits = (widths >= narrowest * bins) & (widths <= widest * bins)
        fits &= levels[rows] + 10 * np.log10(widths / power.sum()) > _FAINTEST_DB
        edges, bands = np.stack([starts[fits], ends[fits]], axis=1), []
        while len(edges):
            is_same = np.abs(edges - edges[-1]).max(axis=1) <= _SAME_BAND * np.ptp(edges[-1])
            start, end = edges[is_same].mean(axis=0).tolist()
            edges = edges[~is_same]
            if (prominence := _prominence(decibels, round(start), round(end))) > _LEAST_PROMINENCE:
                centre = ((first + (start + end) / 2 - 1) / bins + 0.5) % 1 - 0.5
                bands.append((prominence, Band(centre, (end - start) / bins)))
        return [band for _, band in sorted(bands, reverse=True)]

    def level_db(self, band: Band) -> float:
        bins = len(self._power)
        inside = round(band.centre * bins) + np.arange(
            -(half := int(band.width * bins / 3)), half + 1
        )
        return float(10 * np.log10(self._power.take(inside, mode="wrap").mean()))

    @cached_property
    def _spectrum(self) -> Array:
        centred = normalised(self._samples - self._samples.mean())
        spectrum = fft.fft(centred, fft.next_fast_len(len(centred)))
        if self._is_real:
            spectrum[len(spectrum) // 2 :] = 0
        return spectrum

    def _around(self, centre: float, reach: float) -> Array:
        """The numbers of the spectrum's bins, which may lie beyond its ends."""
        size = len(self._spectrum)
        half = int(min(reach, 0.5) * size)
        return round(centre * size) + np.arange(-half, half)

    def signal_in(self, band: Band) -> tuple[Band, bool] | None:
        """Its carrier, with the symbol rate as the width, and whether that is beyond doubt."""
        size, bins = len(self._spectrum), self._around(band.centre, _REACH * band.width)
        power = self._power.take(bins * len(self._power) // size, mode="wrap")
        # What is stronger than the band's edges would only drown them.
        at_the_edges = np.median(power[len(power) // 4 : -len(power) // 4 : 8]) / 3
        gains = np.sqrt(np.minimum(at_the_edges / power, 1)).astype(np.float32)
        cut = normalised(self._spectrum.take(bins, mode="wrap") * gains)
        slowest = int(_SLOWEST * band.width * size)
        fastest = min(int(_FASTEST * band.width * size), len(cut) - _BINS_AROUND_A_LINE // 8)
        samples = fft.ifft(cut, fft.next_fast_len(len(cut) + fastest + 2), norm="ortho")
        lines = fft.fft(samples.real**2 + samples.imag**2)[slowest - 1 : fastest + 1]
        strengths = np.square(np.abs(lines), dtype=float)
        contrast = strengths / (uniform_filter1d(strengths, _BINS_AROUND_A_LINE) + 1e-30)
        (clear,) = np.nonzero(contrast[1:-1] > _LEAST_LINE)
        if not len(clear):
            return None
        line = 1 + int(clear[contrast[1 + clear].argmax()])
        below, peak, above = lines[line - 1 : line + 2].tolist()
        # E. Jacobsen and P. Kootsookos, "Fast, accurate frequency estimators", 2007.
        between = ((below - above) / (2 * peak - below - above)).real
        apart = slowest - 1 + line
        pairs = cut[apart:] * cut[:-apart].conj()
        sums = uniform_filter1d(pairs, int(ROLLOFF.default * apart), mode="constant")
        carrier = (bins[np.abs(sums).argmax()] + apart / 2) / size
        signal = Band(float(carrier + 0.5) % 1 - 0.5, (apart + min(max(between, -1), 1)) / size)
        return signal, bool(contrast[line] > _CLEAR_LINE)

    def matched(self, signal: Band) -> tuple[Array, float]:
        """The matched filter's output at about 4 samples a symbol, and the window's samples to
        each of those."""
        size, rolloff = len(self._spectrum), ROLLOFF.default
        bins = self._around(signal.centre, (1 + rolloff) / 2 * signal.width)
        half = len(bins) // 2
        away = np.abs(np.arange(-half, half, dtype=np.float32)) / np.float32(signal.width * size)
        response = np.cos(np.pi / 2 * np.clip((away - (1 - rolloff) / 2) / rolloff, 0, 1))
        cut = self._spectrum.take(bins, mode="wrap") * response
        spectrum = np.zeros(fft.next_fast_len(round(SAMPLES_A_SYMBOL * signal.width * size)), "F")
        spectrum[:half], spectrum[-half:] = cut[half:], cut[:half]
        return normalised(fft.ifft(spectrum, overwrite_x=True)), size / len(spectrum)
