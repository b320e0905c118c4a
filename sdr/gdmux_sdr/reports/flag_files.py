"""A row for each frame that `demodulate` writes, which says how far to believe it."""

from collections.abc import Iterable, Iterator
from typing import BinaryIO

import numpy as np

from ..frames.reception import Heard

_HEADER = b"# gdmux flags, version 1: flagged doubtful corrected missed\n"


def noted(frames: Iterable[Heard], file: BinaryIO) -> Iterator[Heard]:
    """Passes them on."""
    file.write(_HEADER)
    for heard in frames:
        rows = np.zeros((len(heard.decoded.error), 4), int)
        rows[:, 0], rows[:, 1] = heard.decoded.error, heard.is_doubtful
        rows[:, 2], rows[:1, 3] = heard.decoded.corrected, heard.missed
        file.write(b"%d %d %d %d\n" * len(rows) % tuple(rows.ravel().tolist()))
        yield heard
    # A full disk must show before the frames' own file is in place.
    file.flush()
