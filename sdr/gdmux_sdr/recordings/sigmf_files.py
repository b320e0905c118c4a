"""SigMF recordings: a pair of files, or their archive. gdmux's own options go in an extension."""

import io
import json
import tarfile
import time
from collections.abc import Iterable, Iterator, Mapping
from hashlib import sha512
from importlib import metadata
from itertools import pairwise
from pathlib import Path, PurePosixPath
from tempfile import TemporaryFile
from typing import Any, BinaryIO

import numpy as np
from sigmf import SigMFFile
from sigmf.error import SigMFError
from sigmf.sigmffile import dtype_info

from gdmux.algebra.field import Array
from gdmux.errors import InputError
from gdmux.files import replacing
from gdmux.formats.source import Source, quoted

from . import raw
from .archives import ArchivedFile, members
from .contents import START_BYTES, likely_kind
from .inlet import ByteReader, Inlet
from .recording import Recording

_META, _DATA = ".sigmf-meta", ".sigmf-data"
_EXTENSION = {"name": "gdmux", "version": "1.0.0", "optional": True}
_PREFIX = "gdmux:"
_MOST_METADATA = 1 << 26
_LARGEST_NUMBER = 1e18
_WAV_CONVERTER = "Official SigMF WAV converter"


def is_pair(path: Path) -> bool:
    return path.suffix.lower() in (_META, _DATA)


def files_of(path: Path) -> tuple[Path, ...]:
    """The metadata and the data, or the archive alone."""
    return (path.with_suffix(_META), path.with_suffix(_DATA)) if is_pair(path) else (path,)


def _whole_if_it_is(text: str) -> float:
    """To JSON, 1.0 is an integer."""
    value = float(text)
    return int(value) if value.is_integer() and abs(value) < _LARGEST_NUMBER else value


class _Metadata:
    def __init__(self, name: str, chunks: Iterable[bytes]) -> None:
        self._name, text = name, ByteReader(chunks).read(_MOST_METADATA + 1)
        if len(text) > _MOST_METADATA:
            most = _MOST_METADATA >> 20
            raise InputError(f"{name} has over {most} MiB of metadata, the limit here")
        try:
            content = json.loads(text, parse_float=_whole_if_it_is)
            self.fields = dict(content["global"])
            self._captures = [dict(each) for each in content.get("captures") or []]
            self._extensions = self.fields.get("core:extensions") or []
        except (ValueError, KeyError, TypeError, RecursionError) as error:
            cause = f"it lacks {error}" if isinstance(error, KeyError) else error
            raise InputError(f"{name} is damaged, or no SigMF metadata: {cause}") from None

    def _wrong(self, value: Any, key: str, cause: str) -> InputError:
        return InputError(f"{self._name} has {quoted(json.dumps(value))} for {key}, {cause}")

    def _number(self, fields: Mapping[str, Any], key: str, kind: Any = int) -> Any:
        """0 if it is not there."""
        if (value := fields.get(key)) is None:
            return 0
        is_number = isinstance(value, kind) and not isinstance(value, bool)
        if not is_number or not 0 <= value < _LARGEST_NUMBER:
            raise self._wrong(value, key, "where a positive number belongs")
        return value

    @property
    def dataset(self) -> str | None:
        """The name of the samples' file, if that is not SigMF's own."""
        name = self.fields.get("core:dataset")
        return Path(name.replace("\0", "")).name if isinstance(name, str) else None

    def _require_extensions(self) -> None:
        # Before version 1 they were an object, and none changed the meaning of the samples.
        for each in self._extensions if isinstance(self._extensions, list) else ():
            is_required = isinstance(each, dict) and each.get("optional") is False
            if is_required and (name := each.get("name")) != _EXTENSION["name"]:
                raise InputError(
                    f"{self._name} cannot be read without the SigMF extension "
                    f"{quoted(str(name))}, which gdmux does not know"
                )

    def describe(self, recording: Recording, start: bytes) -> np.dtype:
        """Gives the type of the values, of which these are the `start`."""
        self._require_extensions()
        datatype = self.fields.get("core:datatype")
        # It calls a WAV file's bytes signed, and leaves them as they were.
        if datatype == "ri8" and self.fields.get("core:recorder") == _WAV_CONVERTER:
            datatype = "ru8" if likely_kind(start) == "cu8" else datatype
        try:
            layout = dtype_info(datatype)
        except (SigMFError, ValueError, TypeError, AttributeError, IndexError, KeyError):
            raise self._wrong(datatype, "core:datatype", "which is none of SigMF's") from None
        recording.is_real = not layout["is_complex"]
        recording.channels = self._number(self.fields, "core:num_channels") or 1
        recording.sample_rate = self._number(self.fields, "core:sample_rate", int | float) or None
        recording.settings = {
            k.removeprefix(_PREFIX): v for k, v in self.fields.items() if k.startswith(_PREFIX)
        }
        return np.dtype(layout["component_dtype"])

    def extents(self, size: int, sample_bytes: int) -> list[range]:
        """Of the samples, in a file of this `size`: between its headers, and before its trailer."""
        headers, skipped = [range(0)], 0
        first = self._number(self._captures[0], "core:sample_start") if self._captures else 0
        for capture in self._captures:
            if length := self._number(capture, "core:header_bytes"):
                at = (self._number(capture, "core:sample_start") - first) * sample_bytes + skipped
                if at < headers[-1].stop:
                    raise InputError(f"{self._name} is damaged: its captures are out of order")
                headers.append(range(at, at + length))
                skipped += length
        end = size - self._number(self.fields, "core:trailing_bytes")
        headers.append(range(end, size))
        return [range(before.stop, min(after.start, end)) for before, after in pairwise(headers)]


def _samples(
    data: ArchivedFile, extents: list[range], digest: Any, recording: Recording
) -> Iterator[bytes]:
    """The `digest` is that of the whole file."""
    seen = sha512()

    def hashed() -> Iterator[bytes]:
        for chunk in data.chunks():
            if digest:
                seen.update(chunk)
            yield chunk

    reader = ByteReader(hashed())
    for extent in extents:
        reader.skip(extent.start - reader.position)
        yield from reader.pieces(len(extent))
    reader.skip()
    if reader.position < data.size:
        recording.problems.append(
            f"{recording.name} is cut short or damaged: it gives {reader.position} of the "
            f"{data.size} bytes of {quoted(data.name)}"
        )
    elif digest and seen.hexdigest() != str(digest).lower():
        recording.problems.append(
            f"{recording.name} is cut short or changed: it does not match its metadata's SHA-512"
        )


def _start_of(data: ArchivedFile) -> bytes:
    return ByteReader(data.chunks()).read(START_BYTES)


def _filled(recording: Recording, about: _Metadata, data: ArchivedFile) -> Recording:
    dtype = about.describe(recording, _start_of(data))
    size = raw.sample_bytes(dtype, recording)
    extents = about.extents(data.size, size)
    recording.length = sum(map(len, extents)) // size
    chunks = _samples(data, extents, about.fields.get("core:sha512"), recording)
    recording.blocks = raw.decoded(chunks, dtype, recording)
    return recording


def _without_metadata(recording: Recording, data: ArchivedFile) -> Recording:
    """Most archives have their metadata last, where a cut takes it."""
    loss = f"{recording.name} is cut short or damaged, and its metadata is lost"
    if not (kind := likely_kind(_start_of(data))):
        raise InputError(f"{loss}; unpack it, and give the type of {quoted(data.name)} with --from")
    recording.problems.append(
        f"{loss}. Its samples look like {kind}, and are read so; the sender's options and the "
        "sample rate must be given"
    )
    recording.blocks = raw.decoded(data.chunks(), np.dtype(raw.TYPES[kind]), recording)
    return recording


def read_archive(inlet: Inlet) -> Recording:
    recording = inlet.recording()
    if inlet.path.suffix.lower() == ".sigmf-collection":
        raise InputError(f"{inlet.name} only lists recordings; name the {_META} of one")
    # macOS adds a file of attributes for each, under such a name.
    found = [
        m for m in members(inlet.seekable()) if not PurePosixPath(m.name).name.startswith("._")
    ]

    def only(ending: str) -> ArchivedFile | None:
        named = [each for each in found if each.name.endswith(ending)]
        if len(named) > 1:
            raise InputError(f"{inlet.name} holds several recordings; unpack it, and name one")
        return next(iter(named), None)

    meta, data = only(_META), only(_DATA)
    if meta and sum(map(len, meta.chunks())) == meta.size:
        about = _Metadata(inlet.name, meta.chunks())
        if data := data or (only(about.dataset) if about.dataset else None):
            return _filled(recording, about, data)
    elif data:
        return _without_metadata(recording, data)
    raise InputError(
        f"{inlet.name} is cut short, or no SigMF archive: it lacks a {_DATA}; if it holds other "
        "samples, unpack it and name their file"
    )


def read_pair(path: Path) -> Recording:
    meta, data = files_of(path)
    if not meta.exists():
        raise InputError(f"{meta} is missing; to read {data} alone, give its type with --from")
    about = _Metadata(str(meta), Source(meta).chunks())
    data = meta.parent / about.dataset if about.dataset else data
    if not data.is_file():
        raise InputError(f"{data} is missing, which holds the samples of {meta}")
    samples = ArchivedFile(data.name, data.stat().st_size, Source(data).chunks)
    return _filled(Recording(str(path), (*files_of(path), data)), about, samples)


def _described(
    samples: BinaryIO,
    blocks: Iterable[Array],
    sample_rate: float | None,
    settings: Mapping[str, Any],
) -> bytes:
    """Writes the `samples`, and gives their metadata."""
    digest = sha512()
    for block in blocks:
        digest.update(chunk := raw.encoded(block, "cf32"))
        samples.write(chunk)
    fields: dict[str, Any] = {
        "core:datatype": "cf32_le",
        "core:recorder": f"gdmux {metadata.version('gdmux')}",
        "core:extensions": [_EXTENSION],
        "core:sha512": digest.hexdigest(),
    }
    if sample_rate:
        fields["core:sample_rate"] = sample_rate
    described = SigMFFile(global_info=fields | {_PREFIX + k: v for k, v in settings.items()})
    described.add_capture(0)
    return f"{described.dumps()}\n".encode()


def write(
    path: Path, blocks: Iterable[Array], sample_rate: float | None, settings: Mapping[str, Any]
) -> None:
    if is_pair(path):
        meta_path, data_path = files_of(path)
        with replacing(meta_path) as meta, replacing(data_path) as samples:
            meta.write(_described(samples, blocks, sample_rate, settings))
            meta.flush()
        return
    with replacing(path) as file, TemporaryFile() as samples:
        text = io.BytesIO(_described(samples, blocks, sample_rate, settings))
        with tarfile.open(fileobj=file, mode="w|", format=tarfile.PAX_FORMAT) as archive:
            # The metadata goes first, so that it outlasts a cut.
            for suffix, content in (_META, text), (_DATA, samples):
                entry = tarfile.TarInfo(f"{path.stem}/{path.stem}{suffix}")
                entry.size, entry.mtime = content.seek(0, io.SEEK_END), int(time.time())
                content.seek(0)
                archive.addfile(entry, content)
