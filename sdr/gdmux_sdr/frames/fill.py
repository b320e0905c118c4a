"""Fill: what stands between the markers where there are no frames, before and after a signal.

It is a fixed sequence of labels, which starts at a frame's boundary. Its first labels, the *fill
word*, say that there are no more frames in the superframe in which the word ends.
"""

from math import comb

import numpy as np

from gdmux.algebra.field import Array
from gdmux.errors import InputError
from gdmux.link.framing import Framing
from gdmux.link.lfsr import Lfsr
from gdmux.words import from_bits

SHORTEST_WORD, LONGEST_WORD = 64, 128
_LEAST_BITS = 16
FALSE_ALARMS = 1e-11
"""The most that a frame's chance may be of passing for the word's start."""


class Fill:
    def __init__(self, framing: Framing) -> None:
        if framing.data_symbols < SHORTEST_WORD:
            least = -(-SHORTEST_WORD // framing.frame_symbols)
            raise InputError(
                f"a superframe needs {SHORTEST_WORD} symbols between its markers, to tell fill "
                f"from frames; give --interval {least} or more"
            )
        lfsr = Lfsr(23, 5, framing.modem.bits)
        bits = lfsr.words(lfsr.seeded("fill"), framing.data_symbols)
        self.superframe = from_bits(bits, [framing.modem.bits])[:, 0]
        """A whole superframe of it."""
        self.word = self.superframe[:LONGEST_WORD]
        self._size, self._bits = framing.frame_symbols, framing.modem.bits
        self.frames = -(-len(self.word) // self._size)
        """Those that the word touches."""
        self.rows = self.superframe.reshape(-1, self._size)[: self.frames]
        """Its start, as those frames."""
        chances = np.cumsum(
            [comb(len(self.word), k) / 2 ** len(self.word) for k in range(SHORTEST_WORD)]
        )
        self._most_errors = int(np.count_nonzero(chances <= FALSE_ALARMS)) - 1

    def cut_short(self, labels: Array) -> int:
        """Of a recording's last rows, the first at which the word starts but cannot end. Gives
        their number if there is none."""
        for start in range(max(len(labels) - self.frames + 1, 0), len(labels)):
            heard = labels[start:].ravel()
            if np.count_nonzero(heard != self.word[: len(heard)]) <= len(heard) // 8:
                if len(heard) * self._bits >= _LEAST_BITS:
                    return start
        return len(labels)

    def starts(self, labels: Array) -> Array:
        """Of rows of scrambled labels, those at which the whole word starts. Like the marker, it
        is found by each label's first bit."""
        if len(labels) < self.frames:
            return np.zeros(0, int)
        windows = np.lib.stride_tricks.sliding_window_view(labels.ravel() & 1, len(self.word))
        errors = np.count_nonzero(windows[:: self._size] != self.word & 1, axis=1)
        return np.flatnonzero(errors <= self._most_errors)
