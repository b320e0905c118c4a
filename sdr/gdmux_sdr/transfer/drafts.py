"""Files that are still coming, in a folder that nothing from the air can leave."""

import os
import re
import secrets
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from hashlib import file_digest, sha256
from itertools import count
from pathlib import Path
from typing import NamedTuple

from gdmux.files import naming

PARTIAL = ".partial"
MAX_BYTES = 1 << 26
"""Of one file."""

_UNSAFE = re.compile(r'[/\\:*?"<>|]|[. ]$' if os.name == "nt" else r"[/\\]")
_WINDOWS_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\.|$)")
_ROOM_FOR_A_SUFFIX = 230


class Description(NamedTuple):
    size: int
    digest: bytes
    name: bytes

    def unheard(self, user: int) -> "Arrival":
        return Arrival(user, safe_name(self.name), self.size, 0, False, None, [(0, self.size)])


@dataclass
class Arrival:
    """What became of one file."""

    user: int
    """Its place among the files of its transmission, from 0."""
    name: str | None
    """As it was sent, made safe. None if no description of it arrived, and so is `bytes`."""
    bytes: int | None
    received_bytes: int
    intact: bool
    """Whether its SHA-256 is right."""
    saved_as: str | None
    """Its name in the folder. None if nothing of it arrived."""
    missing: list[tuple[int, int]]
    """Ranges of bytes, each up to but without its end. They are zeros in the saved file."""


def safe_name(name: bytes) -> str:
    """A plain file's name, which is also harmless on a terminal."""
    text = "".join(
        c if c.isprintable() and c != "\ufffd" else "_" for c in name.decode(errors="replace")
    )
    text = _UNSAFE.sub("_", text)
    is_special = text in ("", ".", "..") or (os.name == "nt" and _WINDOWS_DEVICE.match(text))
    return f"_{text}" if is_special else text


def _free_names(name: str, suffix: str) -> Iterator[str]:
    """`name` with the `suffix`, and then with a number too."""
    short = Path(name.encode()[:_ROOM_FOR_A_SUFFIX].decode(errors="ignore"))
    yield f"{short}{suffix}" if suffix else name
    for number in count(1):
        yield f"{short.stem}.{number}{short.suffix}{suffix}"


def _new_file(folder: Path) -> Path:
    """Its name is not hidden, so that even a crash leaves what had come in sight."""
    folder.mkdir(parents=True, exist_ok=True)
    (draft := folder / f"gdmux-{secrets.token_hex(8)}{PARTIAL}").touch(exist_ok=False)
    return draft


def _publish(draft: Path, name: str, suffix: str) -> str:
    """Under the first name that nothing has, which it gives."""
    for free in _free_names(name, suffix):
        target = draft.with_name(free)
        try:
            try:
                os.link(draft, target)
                draft.unlink()
            except FileExistsError:
                raise
            except OSError:
                # Some file systems have no links. An empty file then holds the name for a moment.
                target.touch(exist_ok=False)
                draft.replace(target)
        except FileExistsError:
            continue
        return free
    raise AssertionError("the names have no end")


def save_new(path: Path, content: bytes) -> Path:
    """With a number, if the name is taken."""
    draft = _new_file(path.parent)
    try:
        with naming(path):
            draft.write_bytes(content)
        return path.with_name(_publish(draft, path.name, ""))
    finally:
        draft.unlink(missing_ok=True)


def _pairs(edges: list[int]) -> list[tuple[int, int]]:
    return [
        (start, stop) for start, stop in zip(edges[::2], edges[1::2], strict=True) if stop > start
    ]


class Draft:
    def __init__(self, folder: Path, description: Description | None = None) -> None:
        self._folder, self._path, self.description = folder, _new_file(folder), description
        self._edges: list[int] = []
        """Where each range of the bytes that have come starts, and where it ends."""

    @property
    def ranges(self) -> list[tuple[int, int]]:
        return _pairs(self._edges)

    def has(self, start: int, stop: int) -> bool:
        place = bisect_right(self._edges, start)
        return start == stop or (place % 2 == 1 and stop <= self._edges[place])

    @property
    def is_whole(self) -> bool:
        return self.description is not None and self.has(0, self.description.size)

    def add(self, start: int, data: bytes) -> None:
        if self.has(start, stop := start + len(data)):
            return
        with naming(self._folder), open(self._path, "r+b") as file:
            file.seek(start)
            file.write(data)
        first, last = bisect_left(self._edges, start), bisect_right(self._edges, stop)
        self._edges[first:last] = [start] * (first % 2 == 0) + [stop] * (last % 2 == 0)

    def read(self, start: int, stop: int) -> bytes:
        with self._path.open("rb") as file:
            file.seek(start)
            return file.read(stop - start)

    def discard(self) -> None:
        self._path.unlink()

    def saved(self, user: int, stand_in: str) -> Arrival:
        """`stand_in` is its name, if none came. A full disk may leave it short, or under the
        draft's own name."""
        about, received = self.description, sum(stop - start for start, stop in self.ranges)
        size = max([*self._edges[-1:], about.size if about else 0])
        with self._path.open("r+b") as file:
            with suppress(OSError):
                file.truncate(size)
            intact = bool(
                about and self.is_whole and file_digest(file, sha256).digest() == about.digest
            )
        name, saved_as = about and safe_name(about.name), None
        if intact or received:
            saved_as = self._path.name
            with suppress(OSError):
                saved_as = _publish(self._path, name or stand_in, "" if intact else PARTIAL)
        else:
            self.discard()
        gaps = _pairs([0, *self._edges, size])
        return Arrival(user, name, about and about.size, received, intact, saved_as, gaps)
