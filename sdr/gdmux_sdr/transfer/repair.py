"""The outer code of waveform 2: Reed-Solomon across the packets, with a checksum in each piece.

The decoder tries several numbers of erasures, the most doubtful bytes first, as in G. D. Forney,
"Generalized minimum distance decoding", IEEE Trans. Inf. Theory 12(2), 1966. Only a piece's
checksum vouches for it, and a wrong piece passes that once in 2³² tries.
"""

from collections.abc import Callable, Iterator
from functools import lru_cache
from tempfile import TemporaryFile, gettempdir
from typing import BinaryIO

import numpy as np

from gdmux.algebra.field import Array
from gdmux.codes.reed_solomon import ReedSolomon
from gdmux.files import naming

from ..frames.header import Header
from ..frames.layout import CHECKSUM_BYTES, Layout, Span
from ..frames.superframes import LOST, SURE, SUSPECT, Packet, checksum

Piece = tuple[Header, int, bytes]
"""With its number in the bundle."""

# Each plan tries these in turn on the words that are left. A number is the share of the spare
# parity to spend on erasures, and None erases what is suspect. A word that was miscorrected is
# not tried again, so a later plan starts from another end.
_PLANS = ((None, 0, 0.5, 0.75, 1), (1,), (0, 0.25, 0.5, 0.75, 1))


@lru_cache(maxsize=4)
def _code(n: int, parity: int) -> ReedSolomon:
    return ReedSolomon(n, n - parity, field=256)


def _sealed(header: Header, number: int, piece: bytes) -> bytes:
    return piece + checksum(header, number, piece).to_bytes(CHECKSUM_BYTES, "little")


def _unsealed(header: Header, number: int, data: Array) -> bytes | None:
    piece = data[:-CHECKSUM_BYTES].tobytes()
    return piece if _sealed(header, number, piece) == data.tobytes() else None


def packets_of(header: Header, read: Callable[[int], bytes]) -> Iterator[Array]:
    """`read` gives so many of the bundle's next bytes, or fewer at its end."""
    layout = Layout.announced(header)
    for span in map(layout.span, range(layout.spans)):
        rows = np.zeros((span.packets, layout.payload + CHECKSUM_BYTES), np.uint8)
        for place in range(len(span.data)):
            piece = read(layout.payload).ljust(layout.payload, b"\0")
            rows[place] = np.frombuffer(_sealed(header, span.first + place, piece), np.uint8)
        for group in range(span.groups if layout.parity else 0):
            own = rows[group :: span.groups]
            own[:] = _code(len(own), layout.parity).encode(own[: -layout.parity].T).T
        yield from rows


class _Group:
    """What has been heard of its packets."""

    def __init__(self, header: Header, span: Span, numbers: range, size: int) -> None:
        self._header, self._span, self._numbers = header, span, numbers
        self._parity = Layout.announced(header).parity
        self._pieces = len(numbers) - self._parity
        self.state = np.zeros((2, len(numbers), size), np.uint8)
        self._data, self._doubt = self.state
        self._doubt[:] = LOST

    @property
    def _missing(self) -> list[int]:
        return np.flatnonzero(self._doubt[: self._pieces, 0] != SURE).tolist()

    @property
    def is_whole(self) -> bool:
        return not self._missing

    def add(self, packet: Packet) -> Iterator[Piece]:
        """Where a repeat agrees with what came before, the doubt halves; where not, the surer of
        the two stands, with more doubt."""
        row = self._numbers.index(packet.number)
        data, doubt = self._data[row], self._doubt[row]
        if doubt[0] == SURE:
            return
        if row < self._pieces and (pieces := list(self._checked(row, packet.data))):
            yield from pieces
            return
        least, most = np.minimum(doubt, packet.doubt), np.maximum(doubt, packet.doubt)
        contested = np.maximum(least, (SUSPECT - (most - least).clip(max=SUSPECT)))
        agreed = np.where(most == LOST, least, least - least // 2)
        merged = np.where(data == packet.data, agreed, np.where(most == LOST, least, contested))
        data[:], doubt[:] = np.where(packet.doubt < doubt, packet.data, data), merged

    def _checked(self, row: int, data: Array) -> Iterator[Piece]:
        number = self._numbers[row]
        if (piece := _unsealed(self._header, number, data)) is not None:
            self._data[row], self._doubt[row] = data, SURE
            yield self._header, self._span.data[number - self._span.first], piece

    def repaired(self) -> Iterator[Piece]:
        for plan in _PLANS:
            if missing := self._missing:
                rows = self._decoded(plan)
                for row in missing:
                    yield from self._checked(row, rows[row])

    def _decoded(self, plan: tuple[float | None, ...]) -> Array:
        words, doubt, parity = self._data.T.copy(), self._doubt.T, self._parity
        lost = np.count_nonzero(doubt == LOST, axis=1)
        if not parity or lost.max() > parity:
            return words.T
        ranks = np.argsort(np.argsort(LOST - doubt, axis=1, kind="stable"), axis=1)
        left = np.arange(len(words))
        for share in plan:
            if share is None:
                erasures = np.count_nonzero(doubt >= SUSPECT, axis=1).clip(max=parity)
            else:
                erasures = lost + (share * (parity - lost)).astype(int)
            erased = (ranks[left] < erasures[left, None]) & (doubt[left] != SURE)
            words[left], failed, _ = _code(len(self._numbers), parity).correct(words[left], erased)
            if not len(left := left[failed]):
                break
        return words.T


class Repairer:
    """From packets as they were heard to pieces that are right, each once.

    Only one span is in memory. A group that could not be repaired waits in a scratch file, for a
    repeat of its transmission.
    """

    def __init__(self) -> None:
        self.repaired = 0
        """The pieces that the outer code gave."""
        self._at: tuple[Header, Span] | None = None
        self._open: dict[int, _Group] = {}
        """By their first packets, as are those below."""
        self._whole: set[tuple[Header, int]] = set()
        self._shelved: dict[tuple[Header, int], int] = {}
        """With their places in the scratch file."""
        self._scratch: BinaryIO | None = None

    def add(self, packet: Packet) -> Iterator[Piece]:
        header = packet.header
        if not (self._at and self._at[0] == header and self._at[1].has(packet.number)):
            yield from self.settle()
            self._at = header, Layout.announced(header).span_of(packet.number)
        span = self._at[1]
        numbers = span.group_of(packet.number)
        if (key := (header, numbers.start)) not in self._whole:
            if numbers.start not in self._open:
                group = self._open[numbers.start] = _Group(header, span, numbers, len(packet.data))
                if self._scratch and key in self._shelved:
                    self._scratch.seek(self._shelved[key])
                    kept = np.frombuffer(self._scratch.read(group.state.size), np.uint8)
                    group.state[:] = kept.reshape(group.state.shape)
            yield from self._open[numbers.start].add(packet)
        if packet.number == span.first + span.packets - 1:
            yield from self.settle()

    def settle(self) -> Iterator[Piece]:
        """Repairs the span that has been coming, as far as it can be."""
        while self._at and self._open:
            first, group = self._open.popitem()
            for piece in group.repaired():
                self.repaired += 1
                yield piece
            if group.is_whole:
                self._whole.add((self._at[0], first))
            else:
                self._shelve((self._at[0], first), group)

    def _shelve(self, key: tuple[Header, int], group: _Group) -> None:
        with naming(gettempdir()):
            self._scratch = scratch = self._scratch or TemporaryFile(buffering=0)
            scratch.seek(self._shelved.setdefault(key, scratch.seek(0, 2)))
            group.state.tofile(scratch)

    def close(self) -> None:
        if self._scratch:
            self._scratch.close()
