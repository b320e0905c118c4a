"""A recording's last samples, so that what the search finds can be heard from its start."""

from collections import deque
from collections.abc import Iterator

from gdmux.algebra.field import Array


class History:
    """Keeps at least `size` samples. Times count the recording's samples."""

    def __init__(self, size: int) -> None:
        self._size, self._blocks = size, deque[Array]()
        self.start = self.end = 0

    def add(self, block: Array) -> None:
        while self._blocks and self.end - self.start - len(self._blocks[0]) >= self._size:
            self.start += len(self._blocks.popleft())
        self._blocks.append(block)
        self.end += len(block)

    def between(self, start: int, end: int) -> Iterator[Array]:
        """What it still has of them."""
        parts, at = [], self.end
        for block in reversed(self._blocks):
            if at <= start:
                break
            at -= len(block)
            if at < end:
                parts.append(block[max(start - at, 0) : end - at])
        return reversed(parts)
