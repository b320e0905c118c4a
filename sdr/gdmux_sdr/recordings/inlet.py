"""A recording's bytes as they come, from a file or from a recorder that is still running."""

import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, suppress
from itertools import takewhile
from pathlib import Path
from queue import Empty, Queue
from tempfile import TemporaryFile
from threading import Event, Thread
from typing import BinaryIO

from gdmux.formats.source import Source

from .recording import Recording

_READ_BYTES = 1 << 16
_MOST_WAITING = 256
"""Reads of a pipe that may wait for the receiver."""
_POLL_SECONDS = 0.1
_GRACE_SECONDS = 0.5
"""For a recorder that has had the same Ctrl-C to write what it still holds."""


class ByteReader:
    """Gives bytes in pieces of any size, however they came."""

    def __init__(self, chunks: Iterable[bytes]) -> None:
        self._chunks, self._waiting = iter(chunks), bytearray()
        self.position = 0

    def peek(self, size: int) -> bytes:
        """Fewer only at the end."""
        while len(self._waiting) < size and (chunk := next(self._chunks, None)) is not None:
            self._waiting += chunk
        return bytes(memoryview(self._waiting)[:size])

    def read(self, size: int) -> bytes:
        data = self.peek(size)
        del self._waiting[:size]
        self.position += len(data)
        return data

    def pieces(self, total: int = sys.maxsize, size: int = _READ_BYTES) -> Iterator[bytes]:
        """The next `total` bytes."""
        end = self.position + total
        while self.position < end and (data := self.read(min(end - self.position, size))):
            yield data

    def skip(self, total: int = sys.maxsize) -> None:
        for _ in self.pieces(total):
            pass


def is_live(path: Path) -> bool:
    """Whether it gives its bytes only once, as a pipe does."""
    return Source(path).is_stdin or path.is_fifo() or path.is_char_device()


def _pump(path: Path, queue: "Queue[bytes | OSError]") -> None:
    try:
        with ExitStack() as stack:
            # Unbuffered, since Python cannot exit while a thread holds a buffer's lock.
            if Source(path).is_stdin:
                file = getattr(sys.stdin.buffer, "raw", sys.stdin.buffer)
            else:
                file = stack.enter_context(path.open("rb", buffering=0))
            while data := file.read(_READ_BYTES):
                queue.put(data)
        queue.put(b"")
    except OSError as error:
        queue.put(error)


def _arriving(path: Path, stop: Event) -> Iterator[bytes | OSError]:
    """A thread reads, since nothing wakes a read that waits."""
    queue: Queue[bytes | OSError] = Queue(_MOST_WAITING)
    Thread(target=_pump, args=(path, queue), daemon=True).start()
    while not stop.is_set():
        with suppress(Empty):
            yield queue.get(timeout=_POLL_SECONDS)
    last: list[bytes | OSError] = []
    end = time.monotonic() + _GRACE_SECONDS
    with suppress(Empty):
        while len(last) < 2 * _MOST_WAITING:
            last.append(queue.get(timeout=max(end - time.monotonic(), 0)))
    yield from last


def _live_chunks(path: Path, stop: Event) -> Iterator[bytes]:
    for item in takewhile(bool, _arriving(path, stop)):
        if isinstance(item, OSError):
            raise OSError(item.errno, item.strerror, str(Source(path)))
        yield item


class Inlet(ByteReader):
    """Of a file, or of standard input if the path is "-". One that `is_live` ends once `stop` is
    set, after all that its recorder has written."""

    def __init__(self, path: Path, stop: Event) -> None:
        super().__init__(_live_chunks(path, stop) if is_live(path) else Source(path).chunks())
        self.path, self.name = path, str(Source(path))
        self.size = 0 if is_live(path) or not path.is_file() else path.stat().st_size
        """0 if unknown."""

    def recording(self) -> Recording:
        return Recording(self.name, (Source(self.path).file,))

    def seekable(self) -> BinaryIO:
        """All of it, for a format that cannot be read as it comes."""
        if not is_live(self.path):
            return self.path.open("rb")
        scratch = TemporaryFile()
        scratch.writelines(self.pieces())
        scratch.seek(0)
        return scratch
