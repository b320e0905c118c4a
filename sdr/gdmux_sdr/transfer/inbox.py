"""Takes a bundle apart into its files, as its pieces come in any order."""

from bisect import bisect_right
from itertools import accumulate
from pathlib import Path

from ..frames.header import Header
from ..frames.layout import Layout
from .bundle import MOST_DIRECTORY_BYTES, SIZE, entries_of
from .drafts import Arrival, Description, Draft

_BYTES_A_MOVE = 1 << 20


class BundleInbox:
    """Of one transmission. A file is saved as soon as it is whole, and `close` saves the others.

    Until a directory has come, the pieces are kept as one nameless file.
    """

    def __init__(self, folder: Path, header: Header) -> None:
        self._folder, self._header = folder, header
        self._payload = Layout.announced(header).payload
        self._nameless: Draft | None = None
        self._entries: list[Description] = []
        self._starts: list[int] = []
        """Of each file in the bundle, and the last one's end."""
        self._drafts: dict[int, Draft] = {}
        self._arrivals: dict[int, Arrival] = {}

    def add(self, piece: int, data: bytes) -> None:
        start = piece * self._payload
        data = data[: self._header.length - start]
        if self._entries:
            self._share_out(start, data)
            return
        self._nameless = kept = self._nameless or Draft(self._folder)
        kept.add(start, data)
        if directory := self._directory(kept):
            self._entries, first = directory
            self._starts = list(accumulate((each.size for each in self._entries), initial=first))
            for index in (index for index, each in enumerate(self._entries) if not each.size):
                self._add_to(index, 0, b"")
            for low, high in kept.ranges:
                for at in range(low, high, _BYTES_A_MOVE):
                    self._share_out(at, kept.read(at, min(at + _BYTES_A_MOVE, high)))
            kept.discard()
            self._nameless = None

    def _directory(self, kept: Draft) -> tuple[list[Description], int] | None:
        """From either end, with where the first file starts."""
        length = self._header.length
        for at in 0, length - SIZE.size:
            if at < 0 or not kept.has(at, at + SIZE.size):
                continue
            (size,) = SIZE.unpack(kept.read(at, at + SIZE.size))
            start = at - size if at else SIZE.size
            if size <= MOST_DIRECTORY_BYTES and start >= 0 and kept.has(start, start + size):
                if entries := entries_of(kept.read(start, start + size), length):
                    return entries, SIZE.size + size
        return None

    def _share_out(self, start: int, data: bytes) -> None:
        stop = start + len(data)
        for index in range(max(bisect_right(self._starts, start) - 1, 0), len(self._entries)):
            own_start, own_stop = self._starts[index : index + 2]
            if own_start >= stop:
                break
            low, high = max(start, own_start), min(stop, own_stop)
            self._add_to(index, low - own_start, data[low - start : high - start])

    def _add_to(self, index: int, start: int, data: bytes) -> None:
        if index in self._arrivals:
            return
        if index not in self._drafts:
            self._drafts[index] = Draft(self._folder, self._entries[index])
        self._drafts[index].add(start, data)
        if self._drafts[index].is_whole:
            self._arrivals[index] = self._drafts.pop(index).saved(index, "")

    def abandon(self) -> list[Arrival]:
        """Forgets the files that are not whole, and gives the others."""
        for draft in filter(None, [self._nameless, *self._drafts.values()]):
            draft.discard()
        return [self._arrivals[index] for index in sorted(self._arrivals)]

    def close(self) -> list[Arrival]:
        """One for every file that is known to have been sent."""
        self._arrivals |= {index: draft.saved(index, "") for index, draft in self._drafts.items()}
        arrivals = [
            self._arrivals.get(index) or entry.unheard(index)
            for index, entry in enumerate(self._entries)
        ]
        if self._nameless:
            arrivals.append(self._nameless.saved(0, f"bundle-{self._header.transmission:08x}"))
        return arrivals
