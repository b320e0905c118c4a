"""Puts files together from their packets, in a folder that nothing from the air can leave."""

import os
import re
import secrets
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from hashlib import file_digest, sha256
from itertools import count
from pathlib import Path

import numpy as np

from gdmux.algebra.field import Array
from gdmux.files import naming
from gdmux.multiplex.scheme import Scheme

from .packets import CHUNK, DESCRIPTION_OFFSET, MAX_BYTES, Description, FilePacket, PacketFinder

PARTIAL = ".partial"

_UNSAFE = re.compile(r'[/\\:*?"<>|]|[. ]$' if os.name == "nt" else r"[/\\]")
_WINDOWS_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\.|$)")
_ROOM_FOR_A_SUFFIX = 230


@dataclass
class Arrival:
    """What became of one file."""

    user: int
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


def _new_draft(folder: Path) -> Path:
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
    draft = _new_draft(path.parent)
    try:
        with naming(path):
            draft.write_bytes(content)
        return path.with_name(_publish(draft, path.name, ""))
    finally:
        draft.unlink(missing_ok=True)


@dataclass
class _Draft:
    path: Path
    description: Description | None = None
    have: bytearray = field(default_factory=bytearray)
    """For each chunk, whether it has come."""
    received: int = 0

    def add(self, packet: FilePacket) -> None:
        if packet.offset == DESCRIPTION_OFFSET:
            self.description = self.description or Description.unpacked(packet.payload)
            return
        number, misfit = divmod(packet.offset, CHUNK)
        if misfit or packet.offset >= MAX_BYTES or len(packet.payload) > CHUNK:
            return
        self.have += bytes(max(number + 1 - len(self.have), 0))
        if not self.have[number]:
            with naming(self.path.parent), self.path.open("r+b") as file:
                file.seek(packet.offset)
                file.write(packet.payload)
            self.have[number], self.received = 1, self.received + len(packet.payload)

    @property
    def is_whole(self) -> bool:
        return self.description is not None and self.received >= self.description.size

    def saved(self, user: int) -> Arrival:
        """A full disk may leave it short, or under its draft's name."""
        about = self.description
        size = max(self.path.stat().st_size, about.size if about else 0)
        with self.path.open("r+b") as file:
            intact = bool(
                about and self.is_whole and file_digest(file, sha256).digest() == about.digest
            )
            with suppress(OSError):
                file.truncate(size)
        have = self.have.ljust(-(-size // CHUNK), b"\0")
        gaps = [(m.start() * CHUNK, min(m.end() * CHUNK, size)) for m in re.finditer(b"\0+", have)]
        name, saved_as = about and safe_name(about.name), None
        if intact or self.received:
            saved_as = self.path.name
            with suppress(OSError):
                saved_as = _publish(self.path, name or f"user{user}", "" if intact else PARTIAL)
        else:
            self.path.unlink()
        return Arrival(user, name, about and about.size, self.received, intact, saved_as, gaps)


class Inbox:
    """A file is saved as soon as it is whole. `close` saves what there is of the others."""

    def __init__(self, folder: Path, scheme: Scheme) -> None:
        self._folder, self._finders = folder, list(map(PacketFinder, scheme.user_widths))
        self._drafts: dict[tuple[int, int], _Draft] = {}
        self._arrivals: dict[tuple[int, int], Arrival] = {}
        self._files: dict[int, int] = {}
        """How many each transmission is known to have, in the order heard."""
        self.packets = 0

    @property
    def newer_version(self) -> int | None:
        """Of packets that were intact, but not for this gdmux."""
        return next(filter(None, (finder.newer_version for finder in self._finders)), None)

    def add(self, frames: Array, is_last: bool = False) -> None:
        """`is_last` of their transmission."""
        for user, finder in enumerate(self._finders):
            for packet in finder.feed(frames[:, user].tobytes(), is_last):
                self.packets += 1
                self._file(user, packet)

    def end_transmission(self) -> None:
        """Packets may wait behind a damaged one, whose length promised more frames."""
        self.add(np.zeros((0, len(self._finders)), np.uint8), is_last=True)

    def _file(self, user: int, packet: FilePacket) -> None:
        if (key := (packet.transmission, user)) in self._arrivals:
            return
        if key not in self._drafts:
            self._drafts[key] = _Draft(_new_draft(self._folder))
        self._files[key[0]] = max(self._files.get(key[0], 0), user + 1)
        (draft := self._drafts[key]).add(packet)
        files = min(draft.description.files, len(self._finders)) if draft.description else 0
        self._files[key[0]] = max(self._files[key[0]], files)
        if draft.is_whole:
            self._arrivals[key] = self._drafts.pop(key).saved(user)

    def close(self) -> list[Arrival]:
        """One for every file that is known to have been sent."""
        for key, draft in self._drafts.items():
            self._arrivals[key] = draft.saved(key[1])
        self._drafts.clear()
        return [
            self._arrivals.get((transmission, user), Arrival(user, None, None, 0, False, None, []))
            for transmission, files in self._files.items()
            for user in range(files)
        ]
