"""Waveform 2's files as one run of bytes: a directory, the files, and the directory again."""

import os
import struct
import sys
import zlib
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from hashlib import file_digest, sha256
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir

from gdmux.errors import InputError
from gdmux.files import naming, require_distinct_names, require_file
from gdmux.formats.source import Source

from ..frames.header import MOST_BYTES
from .drafts import MAX_BYTES, Description

SIZE = struct.Struct("<I")
"""The directory's, which stands at both ends of the bundle."""
MOST_DIRECTORY_BYTES = 1 << 26
PIPE_NAME = "stdin"

_ENTRY = struct.Struct("<I32sB")
_LONGEST_NAME = 255
_BYTES_A_READ = 1 << 16


def _packed(entry: Description) -> bytes:
    return _ENTRY.pack(entry.size, entry.digest, len(entry.name)) + entry.name


def entries_of(directory: bytes, length: int) -> list[Description] | None:
    """None unless they fit a bundle of that `length`."""
    entries, at = [], 0
    while at + _ENTRY.size <= len(directory):
        size, digest, name_bytes = _ENTRY.unpack_from(directory, at)
        at += _ENTRY.size + name_bytes
        entries.append(Description(size, digest, directory[at - name_bytes : at]))
    sizes = [entry.size for entry in entries]
    fits = at == len(directory) and sum(sizes) + 2 * (SIZE.size + at) == length
    return entries if entries and fits and max(sizes) <= MAX_BYTES else None


def spooled(path: Path, stack: ExitStack) -> Path:
    """A pipe's bytes in a scratch file, since a header needs their length and their checksum."""
    is_stdin = Source(path).is_stdin
    if not (is_stdin or path.is_fifo()):
        return path
    if is_stdin and sys.stdin.isatty():
        raise InputError("- sends what is piped in, and standard input is a terminal")
    folder = stack.enter_context(TemporaryDirectory(prefix="gdmux-"))
    copy = Path(folder, PIPE_NAME if is_stdin else path.name)
    with naming(gettempdir()), copy.open("wb") as file:
        for chunk in Source(path).chunks():
            if file.tell() + len(chunk) > MAX_BYTES:
                raise InputError(
                    f"{Source(path)} is longer than the limit of {MAX_BYTES >> 20} MiB"
                )
            file.write(chunk)
    return copy


def _described(file: Path) -> Description:
    with file.open("rb") as source:
        digest = file_digest(source, sha256).digest()
        return Description(source.tell(), digest, os.fsencode(file.name))


class Bundle:
    def __init__(self, files: Sequence[Path]) -> None:
        for file in files:
            require_file(file, MAX_BYTES)
            if len(os.fsencode(file.name)) > _LONGEST_NAME:
                raise InputError(f"the name of {file} is longer than {_LONGEST_NAME} bytes")
        require_distinct_names(files, "arrive as")
        directory_bytes = sum(_ENTRY.size + len(os.fsencode(file.name)) for file in files)
        framing = 2 * (SIZE.size + directory_bytes)
        if (
            directory_bytes > MOST_DIRECTORY_BYTES
            or framing + sum(file.stat().st_size for file in files) > MOST_BYTES
        ):
            raise InputError(
                f"one transmission holds at most {MOST_BYTES >> 30} GiB, and "
                f"{MOST_DIRECTORY_BYTES >> 20} MiB of names; send the files in several"
            )
        self._files = {file: _described(file) for file in files}
        self._directory = b"".join(map(_packed, self._files.values()))
        self.file_bytes = sum(entry.size for entry in self._files.values())
        self.length = framing + self.file_bytes
        self.checksum = zlib.crc32(self._directory)

    def chunks(self) -> Iterator[bytes]:
        size = SIZE.pack(len(self._directory))
        yield size + self._directory
        for file, entry in self._files.items():
            digest = sha256()
            with file.open("rb") as source:
                for start in range(0, entry.size, _BYTES_A_READ):
                    digest.update(chunk := source.read(min(_BYTES_A_READ, entry.size - start)))
                    yield chunk
            if digest.digest() != entry.digest:
                raise InputError(f"{file} changed while it was being sent")
        yield self._directory + size
