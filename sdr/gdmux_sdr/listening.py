"""What `receive` and `demodulate` share: the start of a reception, and its picture."""

from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache, partial
from os import PathLike
from pathlib import Path
from threading import Event
from typing import Any

from numpy.typing import ArrayLike

from gdmux import InputError
from gdmux.codes.detection import correction_limit
from gdmux.files import check_output
from gdmux.link.soft.chase import chase_of
from gdmux.radio.options import checked_taps

from .frames.coding import FrameCodec
from .frames.fill import Fill
from .frames.settings import SCHEME_KEYS, Settings, to_read
from .options import RECEIVING, given_options
from .reception.channels import Hearing
from .reception.reception import Reception
from .recordings.files import read_array, read_signal
from .recordings.kinds import kind_to_read

_PICTURES = (".png", ".svg")
_DECODER_KEYS = ("soft", "patterns", "correct")


def _codec(given: Mapping[str, Any], settings: Settings) -> FrameCodec:
    """Just as the user asked."""
    scheme, framing = settings.scheme, settings.waveform.framing
    soft, patterns, correct = map(given.get, _DECODER_KEYS)
    if correct is not None:
        if not scheme.guard:
            raise InputError("--correct needs --guard")
        correction_limit(scheme.code.t, correct)
    chase = chase_of(scheme, framing.modem, soft=soft, patterns=patterns, limit=correct)
    return FrameCodec(scheme, framing, chase, correct)


def _best_codec(given: Mapping[str, Any], settings: Settings) -> FrameCodec:
    """With soft decisions, and with as much of what the user asked for as the scheme allows."""
    soft = {"soft": given.get("soft", True)}
    for options in {**given, **soft}, {**given, "soft": False}, soft:
        with suppress(InputError):
            return _codec(options, settings)
    return _codec({}, settings)


def reception_of(
    signal: str | PathLike[str] | ArrayLike,
    kind: str | None,
    plot: Path | None,
    stop: Event | None,
    options: Mapping[str, Any],
    is_for_files: bool,
) -> Reception:
    """Opens the signal, and checks all that can be checked before the long work."""
    given, stop = given_options(options, RECEIVING), stop or Event()
    if plot and plot.suffix.lower() not in _PICTURES:
        raise InputError(f"cannot write {plot}: the name must end in {' or '.join(_PICTURES)}")
    if (taps := given.get("equaliser")) is not None:
        checked_taps(taps)
    if isinstance(signal, str | PathLike):
        recording = read_signal(Path(signal), kind_to_read(Path(signal), kind), stop)
    elif kind is None:
        recording = read_array(signal, stop)
    else:
        raise InputError("`from_` is the kind of a file, and the signal is an array")
    if plot:
        check_output(plot, recording.files)
    settings, wanted = to_read(given, recording)
    Fill(settings.waveform.framing)
    if not is_for_files:
        _codec(given, settings)
    elif given.keys() & SCHEME_KEYS:
        _codec({"soft": "patterns" in given, **given}, settings)
    codec_for = lru_cache(maxsize=4)(partial(_best_codec if is_for_files else _codec, given))
    return Reception(
        recording, wanted, Hearing(settings, codec_for, taps, is_for_files), bool(plot)
    )


def picture(reception: Reception, plot: Path) -> bytes:
    """Of the kind that the name says."""
    # matplotlib is slow to import.
    from gdmux.plotting import render

    from .reports.plot import reception_figure

    return render(reception_figure(reception), plot.suffix.lower()[1:])
