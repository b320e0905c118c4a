"""Samples that a Python program already holds."""

import numpy as np
from numpy.typing import ArrayLike

from gdmux.errors import InputError

from . import raw
from .recording import BLOCK, Recording

_EXPECTED = "a signal is a file's name, or an array of numbers as [sample] or [sample, channel]"


def read(signal: ArrayLike) -> Recording:
    """Real channels mean what they do in a WAV file: one is audio, and two may be I and Q."""
    try:
        samples = np.asarray(signal)
    except ValueError:
        raise InputError(f"{_EXPECTED}; these rows differ in length") from None
    if samples.dtype.kind not in "iufc" or samples.ndim not in (1, 2) or 0 in samples.shape[1:]:
        raise InputError(f"{_EXPECTED}; this has {samples.dtype} in the shape {samples.shape}")
    recording = Recording("the array", (), is_real=samples.dtype.kind != "c", length=len(samples))
    recording.channels = samples.shape[1] if samples.ndim == 2 else 1
    chunks = (samples[start : start + BLOCK].tobytes() for start in range(0, len(samples), BLOCK))
    recording.blocks = raw.decoded(chunks, samples.real.dtype, recording)
    return recording
