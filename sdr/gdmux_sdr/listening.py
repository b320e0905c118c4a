"""What `receive` and `demodulate` share: the start of a reception, and its picture."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from threading import Event
from typing import Any

from numpy.typing import ArrayLike

from gdmux import InputError
from gdmux.codes.detection import correction_limit
from gdmux.files import check_output
from gdmux.link.soft.chase import chase_of

from .frames.reception import Reception
from .frames.settings import Settings
from .options import RECEIVING, given_options
from .recordings.files import read_array, read_signal
from .recordings.kinds import kind_to_read

_PICTURES = (".png", ".svg")


def reception_of(
    signal: str | PathLike[str] | ArrayLike,
    kind: str | None,
    plot: Path | None,
    stop: Event | None,
    options: Mapping[str, Any],
) -> Reception:
    """Opens the signal, and checks all that can be checked before the long work."""
    given, stop = given_options(options, RECEIVING), stop or Event()
    if plot and plot.suffix.lower() not in _PICTURES:
        raise InputError(f"cannot write {plot}: the name must end in {' or '.join(_PICTURES)}")
    if isinstance(signal, str | PathLike):
        recording = read_signal(Path(signal), kind_to_read(Path(signal), kind), stop)
    elif kind is None:
        recording = read_array(signal, stop)
    else:
        raise InputError("`from_` is the kind of a file, and the signal is an array")
    if plot:
        check_output(plot, recording.files)
    settings = Settings.to_read(given, recording)
    scheme, modem = settings.scheme, settings.waveform.modem
    if (correct := given.get("correct")) is not None:
        if not scheme.guard:
            raise InputError("--correct needs --guard or --code")
        correction_limit(scheme.code.t, correct)
    chase = chase_of(
        scheme, modem, soft=given.get("soft"), patterns=given.get("patterns"), limit=correct
    )
    return Reception(recording, settings, chase, correct, is_plotted=bool(plot))


def picture(reception: Reception, plot: Path) -> bytes:
    """Of the kind that the name says."""
    # matplotlib is slow to import.
    from gdmux.plotting import render

    from .reports.plot import reception_figure

    return render(reception_figure(reception.findings, reception.spectrum), plot.suffix.lower()[1:])
