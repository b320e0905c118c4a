"""`send` and `modulate`: files or frames to a signal."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gdmux import InputError
from gdmux.algebra.field import Array, frames_of
from gdmux.formats.frames import Layout, read_blocks
from gdmux.formats.source import Source
from gdmux.radio import waveform
from gdmux.tools import Progress, silent

from .frames import header
from .frames.layout import repair_for
from .frames.modulation import modulated, shaped
from .frames.settings import SCHEME_KEYS, Settings
from .frames.superframes import labels_of
from .frontend.rates import SignalRates
from .options import MOST_REPAIR, PRESETS, SEND, SENDING, USUAL_GUARD, given_options
from .recordings.files import write_signal
from .recordings.inlet import ByteReader
from .recordings.kinds import WAV_RATE, kind_to_write
from .transfer.bundle import Bundle, spooled
from .transfer.repair import packets_of

_SOUND_KINDS = ("wav", "s16")


@dataclass(frozen=True, eq=False)
class Sent:
    """The signal that `send` or `modulate` made."""

    samples: int
    """How many it has."""
    sps: float
    """Samples a symbol."""
    seconds: float | None
    """Its time on the air, if the sample rate is known."""
    signal: Array | None = field(repr=False)
    """Its samples at a full scale of 1, as complex64 or a preset's audio. None if they went to an
    `output`."""
    bytes: int | None = None
    """Of all the files that `send` was given."""


class _Outlet:
    """Where a signal goes, and at which rates."""

    def __init__(
        self, output: str | PathLike[str] | None, to: str | None, given: Mapping[str, Any]
    ) -> None:
        if output is None and to is not None:
            raise InputError("`to` is the kind of the output, so it needs one")
        self._path = None if output is None else Path(output)
        in_memory = "wav" if "preset" in given else "cf32"
        self._kind = kind_to_write(self._path, to) if self._path else in_memory
        is_sound = self._kind in _SOUND_KINDS
        if "preset" in given and not is_sound:
            raise InputError(f"a --preset is audio, and {self._kind} is not; write a .wav")
        if self._kind == "s16" and "carrier" not in given:
            raise InputError("s16 is audio, so it needs a --carrier; for I and Q, write ci16")
        if is_sound and not {"sps", "symbol_rate"} <= set(given):
            given = {"sample_rate": WAV_RATE, **given}
        self.settings = Settings.of(given)
        is_real = is_sound and "carrier" in given
        self._rates = SignalRates.of(given, is_real, self.settings.waveform.rolloff)

    def write(self, samples: Iterable[Array], version: int, inputs: Sequence[Path]) -> Sent:
        """`samples` are the modulator's, of that `version` of the waveform."""
        rates, count = self._rates, 0

        def counted(blocks: Iterable[Array]) -> Iterator[Array]:
            nonlocal count
            for block in filter(len, blocks):
                count += len(block)
                yield block

        blocks, signal = counted(rates.to_file(samples)), None
        if self._path:
            about = rates.sample_rate, rates.is_real, self.settings.stored(version, rates)
            write_signal(blocks, self._path, self._kind, inputs, *about)
        else:
            signal = np.concatenate(list(blocks))
        seconds = count / rates.sample_rate if rates.sample_rate else None
        return Sent(count, rates.sps, seconds, signal)


def _with_defaults(given: dict[str, Any]) -> dict[str, Any]:
    preset = PRESETS.get(given.get("preset", ""), {})
    if "sps" in given and "symbol_rate" not in given:
        preset = {name: value for name, value in preset.items() if name != "symbol_rate"}
    return preset | ({} if given.keys() & SCHEME_KEYS else {"guard": USUAL_GUARD}) | given


def send(
    files: str | PathLike[str] | Iterable[str | PathLike[str]],
    output: str | PathLike[str] | None = None,
    *,
    to: str | None = None,
    progress: Progress = silent,
    **options: Any,
) -> Sent:
    """Makes a signal of any number of files, with their names and checksums. "-" is a pipe.

    It is written to `output`, of the kind that its name or `to` says, or else kept in the result.
    `options` are the command's flags, such as `preset="voice"` or `symbol_rate=4800`.
    `progress(what, done, total)` is told what is under way. Bad arguments raise `InputError`.

    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     _ = Path(folder, "a.txt").write_text("hello")
    ...     sent = send(Path(folder, "a.txt"), Path(folder, "air.wav"), preset="cable")
    >>> sent.sps, round(sent.seconds, 1)
    (4.0, 1.1)
    """
    paths = [Path(files)] if isinstance(files, str | PathLike) else list(map(Path, files))
    if not paths:
        raise InputError("there are no files to send")
    given = _with_defaults(given_options(options, SEND))
    if not 0 <= (percent := given.get("repair", 0)) <= MOST_REPAIR:
        raise InputError(f"--repair must be from 0 to {MOST_REPAIR} percent, not {percent:g}")
    outlet = _Outlet(output, to, given)
    outlet.settings = settings = header.with_room(outlet.settings, given.get("interval", 2))
    with ExitStack() as stack:
        bundle = Bundle([spooled(path, stack) for path in paths])
        repair = repair_for(settings, bundle.length, percent / 100 if "repair" in given else None)
        announced = header.Header(settings, bundle.checksum, bundle.length, repair)
        reader = ByteReader(bundle.chunks())

        def read(size: int) -> bytes:
            progress("sending", reader.position, bundle.length)
            return reader.read(size)

        samples = shaped(labels_of(announced, packets_of(announced, read)), settings.waveform)
        sent = outlet.write(samples, header.VERSION, [Source(path).file for path in paths])
    return replace(sent, bytes=bundle.file_bytes)


def _blocks(
    frames: str | PathLike[str] | ArrayLike, kind: str | None, layout: Layout
) -> Iterable[Array]:
    if isinstance(frames, str | PathLike):
        return read_blocks(Path(frames), layout, kind)
    users = len(layout.widths)
    rows = frames_of(frames, users, max(layout.limits), "user values").reshape(-1, users)
    if not len(rows):
        raise InputError("the array holds no frames")
    return [rows]


def modulate(
    frames: str | PathLike[str] | ArrayLike,
    output: str | PathLike[str] | None = None,
    *,
    from_: str | None = None,
    to: str | None = None,
    progress: Progress = silent,
    **options: Any,
) -> Sent:
    """Makes a signal of users' frames: an array whose last axis is the users, or a frame file.

    `from_` is that file's kind, if it does not say so itself. The rest is as for `send`.

    >>> sent = modulate([[0, 1, 1, 0, 1]], users=5, modulation="qpsk")
    >>> sent.signal.dtype.name, sent.signal.shape == (sent.samples,)
    ('complex64', True)
    """
    inputs = [Source(Path(frames)).file] if isinstance(frames, str | PathLike) else []
    if from_ is not None and not inputs:
        raise InputError("`from_` is the kind of a file, and the frames are an array")

    outlet = _Outlet(output, to, given_options(options, SENDING))
    scheme = outlet.settings.scheme

    def blocks() -> Iterator[Array]:
        count = 0
        for block in _blocks(frames, from_, Layout.users(scheme)):
            count += len(block)
            progress(f"{count:,} frames", 0, 0)
            yield block

    samples = modulated(blocks(), scheme, outlet.settings.waveform)
    return outlet.write(samples, waveform.FORMAT_VERSION, inputs)
