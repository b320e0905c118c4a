"""The wire between two clocks: what the receiver samples of the bits that were sent."""

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from ..algebra.field import Array
from ..words import to_bits

# What the receiver is meant to stand: the clocks' difference, and peak-to-peak jitter in bits.
RATED_PPM, RATED_JITTER = 2000, 0.25


def sampled(
    bits: Array, clocks_per_bit: int, *, ppm: float = 0, jitter: ArrayLike = 0, delay: float = 0
) -> Array:
    """The line in each of the receiver's clocks, until the last of the `bits` has gone by.

    The transmitter's clock is faster by `ppm`. `jitter` delays the start of each bit, and `delay`
    all of them; both are in bits. The line is low before the first.

    >>> sampled(np.array([1, 0, 1]), 4, jitter=[0, 0.25, 0], delay=0.2).tolist()
    [0, 1, 1, 1, 1, 1, 0, 0, 0, 1, 1, 1, 1]
    """
    period = clocks_per_bit / (1 + ppm * 1e-6)
    starts = (np.arange(len(bits)) + np.asarray(jitter) + delay) * period
    clocks = np.arange((len(bits) + delay) * period)
    return np.append(0, bits).astype(np.uint8)[np.searchsorted(starts, clocks, side="right")]


def with_wrong_symbols(frames: Array, counts: ArrayLike, width: int, rng: Generator) -> Array:
    """Frames of bits, each with its count of symbols of `width` bits made wrong at random."""
    shape = len(frames), frames.shape[1] // width
    chosen = rng.random(shape).argsort(axis=1) < np.reshape(counts, (-1, 1))
    errors = chosen * rng.integers(1, 2**width, shape)
    return frames ^ to_bits(errors, [width] * shape[1])
