"""Input frames worth trying on a core."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from numpy.random import Generator

from gdmux.algebra.field import Array
from gdmux.beats import Beat, Port
from gdmux.digits import digit_bits, patterns
from gdmux.words import to_words

from .options import Options

Stimulus = Callable[[Options, Port, Generator, int], Array]
Scenarios = Callable[[Options, Port, Generator, int], Iterator[tuple[str, Array]]]
"""Runs from a reset, each with its title."""

_MOST_WORKING_BEATS = 1_000_000


def affordable(frames: int, beats_each: int) -> int:
    """As many of these frames as a default run can hold."""
    return min(frames, _MOST_WORKING_BEATS // beats_each)


def uniform(options: Options, port: Port, rng: Generator, count: int) -> Array:
    """Random frames, but for one of the highest values and one of zeros when there is room."""
    limits = np.array(port.limits)
    frames = rng.integers(0, limits, (count, len(limits)))
    if count >= 8:
        frames[-2:] = np.outer([1, 0], limits - 1)
    return frames


def with_invalid_encodings(port: Port, beats: Sequence[Beat], rng: Generator) -> list[Beat]:
    """The same frames, spelled with patterns that are no digit: in some one, in some many."""
    count, bits = sum(port.digits), digit_bits(port.p)
    digits = patterns([beat.data for beat in beats], port.p, count)
    able = digits + port.p < 2**bits
    draws = rng.random(digits.shape) * able
    chosen = draws == draws.max(axis=1, keepdims=True)
    chosen[rng.random(len(beats)) < 0.3] = True
    return list(map(Beat, to_words(digits + port.p * (able & chosen), [bits] * count)))
