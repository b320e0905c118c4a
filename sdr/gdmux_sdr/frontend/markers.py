"""Finds markers in a matched filter's output, with no loop to settle.

Differential correlation, which no carrier offset upsets, picks the places that may hold one. A
bank of coherent correlators, one for each offset, then judges them.
"""

from math import frexp
from typing import NamedTuple

import numpy as np

from gdmux.algebra.field import Array
from gdmux.link.framing import MARKER_SYMBOLS
from gdmux.radio.options import ROLLOFF
from gdmux.radio.waveform import MARKER_BITS, SAMPLES_A_SYMBOL, root_raised_cosine

MATCHED_TAPS = root_raised_cosine(ROLLOFF.default, 12)
"""A signal of any other rolloff shows its markers and its header through these, too."""
LENGTH = MARKER_SYMBOLS * SAMPLES_A_SYMBOL

_SIGNS = 1 - 2 * np.array(MARKER_BITS)
_JUMPS = (_SIGNS[1:] != _SIGNS[:-1]).tolist()
_SYMBOL_SAMPLES = np.arange(0, LENGTH, SAMPLES_A_SYMBOL)
_OFFSET_STEP = 1 / 128
_OFFSETS = np.arange(-32, 33) * _OFFSET_STEP
_SAFE_BITS = 32
_LEAST_DIFFERENTIAL = 0.38
_LEAST_QUALITY = 0.5
"""That of a marker at an Es/N0 of 0 dB. Noise reaches it about once in 10⁷ symbols."""


def _expected(offsets: Array) -> Array:
    """A row of the marker's symbols for each carrier offset."""
    return _SIGNS * np.exp(2j * np.pi * np.outer(offsets, np.arange(MARKER_SYMBOLS)))


_BANK = _expected(_OFFSETS).conj().T.astype(np.complex64)


class Marker(NamedTuple):
    start: int
    """The sample of its first symbol."""
    offset: float
    """The carrier's, in symbol rates."""
    quality: float
    """The share of the energy there that is the marker's."""


def _candidates(samples: Array) -> Array:
    count, step = len(samples) - LENGTH + 1, SAMPLES_A_SYMBOL
    turns, sums = samples[step:] * samples[:-step].conj(), np.zeros(count, np.complex64)
    for symbol, jumps in enumerate(_JUMPS):
        (np.subtract if jumps else np.add)(sums, turns[symbol * step :][:count], out=sums)
    energy = samples.real**2 + samples.imag**2
    while step < LENGTH:
        energy, step = energy[step:] + energy[:-step], 2 * step
    size = np.abs(sums)
    is_large = size[1:-1] > _LEAST_DIFFERENTIAL * energy[1 : count - 1]
    return 1 + np.flatnonzero(is_large & (size[1:-1] >= size[:-2]) & (size[1:-1] > size[2:]))


def normalised(samples: Array) -> Array:
    """So that no product of four overflows or vanishes. The scale moves only in large steps."""
    values = samples.view(np.float32)
    _, exponent = frexp(max(values.max(initial=0), -values.min(initial=0)))
    steps = max(round(exponent / _SAFE_BITS), -3)
    return samples * np.float32(2.0 ** (-_SAFE_BITS * steps)) if steps else samples


def markers_in(samples: Array) -> list[Marker]:
    """Those that lie wholly within the `samples`, which are `normalised`."""
    if len(samples) <= LENGTH + 1:
        return []
    starts = _candidates(samples)
    symbols = samples[starts[:, None] + _SYMBOL_SAMPLES]
    sizes = np.abs(symbols @ _BANK)
    energies = MARKER_SYMBOLS * np.sum(np.abs(symbols) ** 2, axis=1)
    (clear,) = np.nonzero(sizes.max(axis=1, initial=0) ** 2 > _LEAST_QUALITY * energies)
    if not len(clear):
        return []
    best = sizes[clear].argmax(axis=1).clip(1, len(_OFFSETS) - 2)
    below, peak, above = (sizes[clear, best + step] for step in (-1, 0, 1))
    # The top of the parabola through the three.
    between = (above - below) / 2 / np.maximum(2 * peak - below - above, abs(above - below) + 1e-30)
    return _measured(samples, starts[clear], _OFFSETS[best] + between * _OFFSET_STEP)


def _measured(samples: Array, starts: Array, offsets: Array) -> list[Marker]:
    """Each at its own offset, and at the best of three timings."""
    timings = starts[:, None] + np.arange(-1, 2)
    symbols = samples[timings[..., None] + _SYMBOL_SAMPLES]
    sums = np.einsum("mts,ms->mt", symbols, _expected(offsets).conj())
    energies = MARKER_SYMBOLS * np.sum(np.abs(symbols) ** 2, axis=2)
    qualities = np.abs(sums) ** 2 / (energies + 1e-30)
    columns = starts + qualities.argmax(axis=1) - 1, offsets, qualities.max(axis=1)
    # Two candidates may come to the same place.
    markers = map(Marker, *(column.tolist() for column in columns))
    return list({marker.start: marker for marker in markers}.values())
