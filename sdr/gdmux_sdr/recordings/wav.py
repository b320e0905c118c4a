"""WAV files, and all other sound files that libsndfile reads."""

import io
import os
import re
import shutil
from collections.abc import Iterable, Iterator
from tempfile import TemporaryFile
from typing import BinaryIO

import numpy as np
import soundfile

from gdmux.algebra.field import Array
from gdmux.errors import InputError

from .contents import START_BYTES, declared_kind
from .inlet import Inlet
from .raw import finite, whole_samples
from .recording import BLOCK, Recording
from .riff import UNKNOWN_LENGTH, PlainWav, cut_short

_MOST_BYTES = 2**32 - 64
# libsndfile reads what there is, and says so only in its log.
_SHORT_IN_LOG = re.compile(r"^ *(?:data|SSND|riff) *: (\d+) \(should be (\d+)\)", re.M)
_OGG_CUT_IN_LOG = "lacks an end-of-stream bit"


class _Sequential(soundfile.SoundFile):
    def seekable(self) -> bool:
        """Or soundfile would seek after each read, which fails near a cut, and restarts a lossy
        decoder."""
        return False


def _of_plain(wav: PlainWav, inlet: Inlet, recording: Recording) -> Iterator[Array]:
    for data in whole_samples(wav.samples(inlet, recording), wav.sample_bytes, recording):
        block, _ = soundfile.read(io.BytesIO(wav.alone(data)), dtype="float32", always_2d=True)
        yield finite(block, recording)


def _of_any(sound: soundfile.SoundFile, recording: Recording) -> Iterator[Array]:
    count = 0
    with sound:
        while True:
            block = np.full((BLOCK, sound.channels), np.nan, np.float32)
            try:
                block = sound.read(out=block)
            except soundfile.LibsndfileError as error:
                # It does not say how many it has read, but has left the others alone.
                yield finite(block[~np.isnan(block[:, 0])], recording)
                recording.problems.append(f"{recording.name} is cut short, or {_damaged(error)}")
                return
            if not len(block):
                break
            count += len(block)
            yield finite(block, recording)
        log = sound.extra_info
    if _OGG_CUT_IN_LOG in log:
        recording.problems.append(f"{recording.name} is cut short: its stream has no end")
    elif (short := _SHORT_IN_LOG.search(log)) and int(short[2]) < int(short[1]) < UNKNOWN_LENGTH:
        cut_short(recording, int(short[2]), int(short[1]), "bytes")
    elif count < recording.length:
        cut_short(recording, count, recording.length, "samples")


def _damaged(error: soundfile.LibsndfileError) -> str:
    return f"is damaged ({error.error_string.removeprefix('Error : ').rstrip('.')})"


def _descriptor(inlet: Inlet) -> int:
    """For libsndfile to own. By a name, soundfile would guess at the format."""
    with inlet.seekable() as file:
        return os.dup(file.fileno())


def read(inlet: Inlet) -> Recording:
    recording, start = inlet.recording(), inlet.peek(START_BYTES)
    if not start:
        raise InputError(f"{inlet.name} is empty")
    plain = PlainWav.of(start)
    try:
        sound = _Sequential(io.BytesIO(plain.alone(b"")) if plain else _descriptor(inlet))
    except soundfile.LibsndfileError as error:
        if declared_kind(start):
            raise InputError(f"{inlet.name} {_damaged(error)}") from None
        raise InputError(
            f"{inlet.name} is no WAV file or other sound file, or {_damaged(error)}; "
            "if it holds raw samples, say which with --from"
        ) from None
    recording.is_real, recording.channels = True, sound.channels
    recording.sample_rate = sound.samplerate
    if plain:
        sound.close()
        recording.length = inlet.size // plain.sample_bytes
        recording.blocks = _of_plain(plain, inlet, recording)
    else:
        recording.length = sound.frames if sound.frames < UNKNOWN_LENGTH else 0
        recording.blocks = _of_any(sound, recording)
    return recording


def write(file: BinaryIO, blocks: Iterable[Array], rate: float, is_real: bool) -> None:
    """In 16 bits. The header comes last, so it goes through a scratch file."""
    if rate != int(rate) or not 1 <= rate < 2**28:
        raise InputError(
            f"a WAV file's sample rate must be a whole number under 2^28, not {rate:g}"
        )
    with TemporaryFile() as scratch:
        layout = int(rate), 1 if is_real else 2, "PCM_16"
        try:
            with soundfile.SoundFile(
                scratch.fileno(), "w", *layout, format="WAV", closefd=False
            ) as sound:
                for block in blocks:
                    if (sound.frames + len(block)) * 2 * sound.channels > _MOST_BYTES:
                        raise InputError("a WAV file holds at most 4 GiB; write .ci16 or .sigmf")
                    values = block if is_real else np.column_stack([block.real, block.imag])
                    sound.write(np.rint(values.clip(-1, 1) * 32767).astype(np.int16))
        except soundfile.LibsndfileError as error:
            raise InputError(f"cannot write a scratch WAV file: {error.error_string}") from None
        scratch.seek(0)
        shutil.copyfileobj(scratch, file)
