"""Es/N0, from the mean size of the known symbols' phase errors."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from ..waveform import Waveform
from .cordic import PHASE_BITS
from .records import compiled, record
from .status import LockState, Status

AVERAGE_SHIFT = 6
TABLE_BITS, TABLE_FRACTION_BITS = 8, 1
READING_BITS, READING_UNIT = 8, 0.25


@cache
def table(waveform: Waveform) -> list[int]:
    """For each mean, in quarters of a dB, from the density of a noisy point's phase."""
    # Every command that lists the cores imports this module.
    from scipy.special import erfc

    energy = abs(waveform.modem.points[waveform.framing.marker_labels[0]]) ** 2
    decibels, phases = np.arange(45, -9, -0.5), (np.arange(4096) + 0.5) * np.pi / 4096
    snr = energy * 10 ** (decibels[:, None] / 10)
    along = np.sqrt(snr) * np.cos(phases)
    density = np.exp(-snr) + np.sqrt(np.pi) * along * np.exp(along**2 - snr) * erfc(-along)
    means = density @ phases / density.sum(axis=1) / (2 * np.pi) * 2**PHASE_BITS
    sizes = (np.arange(2**TABLE_BITS) + 0.5) / 2**TABLE_FRACTION_BITS
    readings = np.interp(sizes, means, decibels) / READING_UNIT
    return np.rint(readings).clip(None, 2 ** (READING_BITS - 1) - 1).astype(int).tolist()


@dataclass
class SnrEstimator:
    table: Sequence[int]
    total: int = 0
    reading: int = 0


def start(waveform: Waveform) -> SnrEstimator:
    return record(SnrEstimator(table(waveform)))


@compiled
def tick(snr: SnrEstimator, phase_error: int, lock: Status) -> None:
    mean = snr.total >> AVERAGE_SHIFT - TABLE_FRACTION_BITS
    snr.reading = snr.table[min(mean, 2**TABLE_BITS - 1)]
    if lock.state != LockState.SEARCH and lock.known:
        snr.total += max(phase_error, ~phase_error) - (snr.total >> AVERAGE_SHIFT)
