"""Raw samples, with no header: I and Q in turn, or audio."""

from collections.abc import Iterable, Iterator
from typing import BinaryIO

import numpy as np

from gdmux.algebra.field import Array
from gdmux.formats.source import counted

from .contents import START_BYTES, likely_kind
from .inlet import ByteReader, Inlet
from .kinds import rate_in_name
from .recording import BLOCK, Recording

TYPES = {"cf32": "<f4", "ci16": "<i2", "sc16q11": "<i2", "ci8": "i1", "cu8": "u1", "s16": "<i2"}

# Of those that do not fill their words. A bladeRF sends only the low 12 bits of each.
_FULL_SCALE = {"sc16q11": 2047}
# As a Python float, it would overflow when compared with an array of float16.
_LARGEST = np.float32(1e30)


def _scale(dtype: np.dtype) -> tuple[float, float]:
    """The value for zero, and that for full scale above it."""
    limits = np.iinfo(dtype)
    zero = limits.max / 2 if dtype.kind == "u" else 0
    return zero, limits.max - zero


def finite(values: Array, recording: Recording) -> Array:
    """As 32-bit floats that no filter can overflow. What is no number becomes zero."""
    if not np.all(np.abs(values) <= _LARGEST):
        problem = f"{recording.name} holds values that are infinite, huge or no numbers"
        if problem not in recording.problems:
            recording.problems.append(problem)
        values = np.where(np.abs(values) <= _LARGEST, values, 0)
    return values.astype(np.float32, copy=False)


def sample_bytes(dtype: np.dtype, recording: Recording) -> int:
    """With all channels."""
    return dtype.itemsize * recording.channels * (1 if recording.is_real else 2)


def whole_samples(chunks: Iterable[bytes], size: int, recording: Recording) -> Iterator[bytes]:
    """In blocks, given the `size` of one."""
    for data in ByteReader(chunks).pieces(size=size * min(BLOCK, 16 * BLOCK // size)):
        if rest := len(data) % size:
            recording.problems.append(
                f"{recording.name} is cut short, or of another type: it ends "
                f"{counted(rest, 'byte')} into a sample of {size}"
            )
        yield data[: len(data) - rest]


def decoded(chunks: Iterable[bytes], dtype: np.dtype, recording: Recording) -> Iterator[Array]:
    for data in whole_samples(chunks, sample_bytes(dtype, recording), recording):
        values = np.frombuffer(data, dtype)
        if dtype.kind == "f":
            values = finite(values, recording)
        else:
            values = values.astype(np.float32) - np.float32(_scale(dtype)[0])
        samples = values if recording.is_real else values.view(np.complex64)
        yield samples.reshape(-1, recording.channels)


def read(inlet: Inlet, kind: str) -> Recording:
    recording, dtype = inlet.recording(), np.dtype(TYPES[kind])
    recording.is_real, recording.sample_rate = kind == "s16", rate_in_name(inlet.path)
    recording.length = inlet.size // sample_bytes(dtype, recording)
    if (likely := likely_kind(inlet.peek(START_BYTES))) and TYPES[likely] != TYPES[kind]:
        recording.suspicion = f"its bytes look like {likely}, not {kind}; try --from {likely}"
    recording.blocks = decoded(inlet.pieces(), dtype, recording)
    return recording


def encoded(samples: Array, kind: str) -> bytes:
    """Full scale is 1."""
    values = samples.astype(np.complex64 if np.iscomplexobj(samples) else np.float32)
    dtype, values = np.dtype(TYPES[kind]), values.view(np.float32)
    if dtype.kind != "f":
        zero, full = _scale(dtype)
        values = np.rint(values.clip(-1, 1) * _FULL_SCALE.get(kind, full) + zero)
    return values.astype(dtype).tobytes()


def write(file: BinaryIO, blocks: Iterable[Array], kind: str) -> None:
    file.writelines(encoded(block, kind) for block in blocks)
