"""How near to a valid frame a wrong alignment can come, while the users stand still.

The line then repeats one frame, and a receiver at a wrong offset sees a rotation of it, perhaps
inverted. That is never exactly valid, in any scheme that `Line` takes:

- Carrier 0 despreads to the sum of all symbols, which is its pilot, 1. A rotation by part of a
  symbol moves that bit, and an inversion complements the sum. With three bits or more, no
  combination of the two gives 1 again.
- A rotation by whole symbols multiplies the last carrier's pilot, which is not 0, by a power of
  the root other than 1.

Whether it can be one symbol away depends on the scheme, and is worked out here for all values of
the users at once, by linear algebra over GF(2).
"""

from functools import lru_cache

import numpy as np

from ..algebra import gf2
from ..algebra.field import Array
from ..words import from_bits, to_bits
from .line import Line


def _syndromes(line: Line, bits: Array) -> gf2.Rows:
    code = line.code
    syndromes = code.syndromes(from_bits(np.atleast_2d(bits), line.scheme.widths))
    return gf2.from_bits(to_bits(syndromes, [code.field.m] * code.checks))


def can_be_mistaken(line: Line, errors: int) -> bool:
    """Whether some repeated frame, wrongly aligned, is within 0 or 1 `errors` of a valid one."""
    width, size = line.scheme.field.m, line.frame_bits
    mask = to_bits(line.mask, line.scheme.widths)
    basis = line.encode(np.eye(line.user_bits, dtype=np.uint8)) ^ mask
    of_bits = _syndromes(line, np.eye(size, dtype=np.uint8))
    (of_inversion,) = _syndromes(line, np.ones(size, np.uint8))
    symbols = [of_bits[at : at + width] for at in range(0, size, width)] if errors else [()]
    for offset in range(size):
        from_users = gf2.independent(_syndromes(line, np.roll(basis, offset, axis=1)))
        (from_pilots,) = _syndromes(line, np.roll(mask, offset) ^ mask)
        wrong = [from_pilots ^ of_inversion, *([from_pilots] if offset else [])]
        for from_error in symbols:
            reachable = gf2.Span([*from_users, *from_error])
            if any(syndrome in reachable for syndrome in wrong):
                return True
    return False


@lru_cache(maxsize=32)
def sure_corrections(line: Line, correct: int) -> int:
    """The most corrections with which a frame still shows that it is aligned: 0 or 1."""
    return int(correct > 0 and not can_be_mistaken(line, errors=1))
