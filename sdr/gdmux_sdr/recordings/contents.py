"""What a signal's first bytes say that it is. Every reader's advice comes from here, so that none
sends the user to another that sends them back."""

import re
import shlex
from pathlib import Path

import numpy as np

from gdmux.formats.signatures import GZIP, unpacked

from .inlet import Inlet, is_live

START_BYTES = 1 << 18
"""Enough to tell by."""

XZ, ZIP = b"\xfd7zXZ\0", b"PK\x03\x04"

_TAR = re.compile(rb".{257}ustar", re.S)
_SOUND = re.compile(
    rb"(RIFF|RIFX|RF64)....WAVE|riff.{20}wave|fLaC[\0\x80]\0\0|OggS\0|ID3[\2-\4]\0", re.S
)


def declared_kind(start: bytes) -> str | None:
    if _SOUND.match(start):
        return "wav"
    is_archive = _TAR.match(unpacked(start)) or start.startswith((XZ, ZIP))
    return "sigmf" if is_archive else None


def what_else(inlet: Inlet, kind: str) -> str | None:
    """Completes "it is ...", with advice, if it shows that it is not of this `kind`."""
    start = inlet.peek(START_BYTES)
    if declared := declared_kind(start):
        what = "a sound file" if declared == "wav" else "an archive, as SigMF's is"
        return None if declared == kind else f"{what}; give --from {declared}"
    if start.startswith(GZIP):
        return "compressed with gzip; pipe it through gunzip"
    if start.startswith(b"\x93NUMPY"):
        return "a .npy file; save the samples with tofile(), as complex64, to a .cf32"
    if start[4:8] == b"ftyp" or inlet.path.suffix.lower() == ".m4a":
        path = Path("FILE.m4a") if is_live(inlet.path) else inlet.path
        old, new = (shlex.quote(str(each)) for each in (path, path.parent / f"{path.stem}.wav"))
        return f"MPEG-4 audio, which gdmux cannot read; convert it: ffmpeg -i {old} {new}"
    return None


def likely_kind(start: bytes) -> str | None:
    """Going by the top two bits of the bytes. Samples are mostly small, so those of a signed
    number's top byte agree, those of an unsigned one's differ, and all others are even."""
    words = np.frombuffer(start[: len(start) // 4 * 4], np.uint8).reshape(-1, 4)
    if len(words := words[words.any(axis=1)]) < 256:
        return None
    exponents = words[:, 3] & 0x7F
    if np.mean((exponents > 0x28) & (exponents < 0x50)) > 0.99:
        return "cf32"
    agreement = 0.5 - ((words >> 7 ^ words >> 6) & 1).mean(axis=0)
    low, high = agreement[::2].mean(), agreement[1::2].mean()
    if high < -0.1:
        return "cu8"
    is_faint = np.isin(words[:, 1::2], (0, 255)).all() and not np.isin(words, (0, 255)).all()
    return None if high < 0.1 else "ci8" if low > high / 2 and not is_faint else "ci16"
