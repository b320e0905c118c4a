"""A row for each frame that `demodulate` writes, which says how far to believe it."""

from collections.abc import Iterable, Iterator
from typing import BinaryIO

import numpy as np
from numpy.lib.recfunctions import structured_to_unstructured

from gdmux.algebra.field import Array

from ..reception.segments import Heard

FLAGS = np.dtype([("flagged", bool), ("doubtful", bool), ("corrected", int), ("missed", int)])

_HEADER = b"# gdmux flags, version 1: flagged doubtful corrected missed\n"


def flags_of(heard: Heard) -> Array:
    flags = np.zeros(len(heard.decoded.error), FLAGS)
    flags["flagged"], flags["doubtful"] = heard.decoded.error, heard.is_doubtful
    flags["corrected"], flags["missed"][:1] = heard.decoded.corrected, heard.missed
    return flags


def noted(frames: Iterable[Heard], file: BinaryIO) -> Iterator[Heard]:
    """Passes them on."""
    file.write(_HEADER)
    for heard in frames:
        rows = structured_to_unstructured(flags_of(heard), int)
        file.write(b"%d %d %d %d\n" * len(rows) % tuple(rows.ravel().tolist()))
        yield heard
    # A full disk must show before the frames' own file is in place.
    file.flush()
