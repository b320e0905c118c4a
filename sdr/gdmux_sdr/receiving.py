"""`receive`: a signal to its files."""

from dataclasses import asdict, dataclass
from os import PathLike
from pathlib import Path
from threading import Event
from typing import Any

from numpy.typing import ArrayLike

from gdmux.files import check_output, write_files
from gdmux.tools import Progress, silent

from .listening import picture, reception_of
from .reports.report import Report, of_other_signals, report_of
from .transfer.delivery import Delivery
from .transfer.drafts import Arrival, save_new


@dataclass(frozen=True, eq=False)
class Received(Report):
    """What `receive` found, under the keys of its JSON. It is true if it has no `failure`."""

    repaired: int
    """The packets that the outer code put right, or made up for."""
    files: list[Arrival]
    """One for every file that is known to have been sent."""

    def describe(self) -> dict[str, Any]:
        """What the command prints with `--json`."""
        return super().describe() | {
            "repaired": self.repaired,
            "files": list(map(asdict, self.files)),
        }


class FileReception:
    """`receive` in steps, for a caller that tells what was saved even after an exception."""

    def __init__(
        self,
        signal: str | PathLike[str] | ArrayLike,
        folder: Path,
        kind: str | None,
        plot: Path | None,
        stop: Event | None,
        options: dict[str, Any],
    ) -> None:
        check_output(folder / ".gdmux")
        self._reception = reception_of(signal, kind, plot, stop, options, is_for_files=True)
        self._delivery = Delivery(self._reception, folder)
        self._folder, self._plot = folder, plot
        self._remarks: list[str] = []

    def run(self, progress: Progress) -> None:
        self._delivery.run(progress)
        if self._plot:
            self._draw(self._plot)

    def _draw(self, plot: Path) -> None:
        """Overwrites nothing in the folder, and warns if the plot then has another name."""
        content, places = picture(self._reception, plot), (plot.parent.resolve(), plot.resolve())
        if not any(place.is_relative_to(self._folder.resolve()) for place in places):
            write_files(plot.parent, {plot.name: content})
        elif (saved := save_new(plot, content)) != plot:
            self._remarks.append(f"{plot} was taken, so the plot is {saved}")

    def result(self, cause: str | None = None) -> Received:
        """`cause` is what ended the run early, if anything."""
        report = report_of(self._reception)
        delivery = self._delivery
        report["warnings"] += [
            *of_other_signals(self._reception),
            *delivery.remarks,
            *self._remarks,
        ]
        report["failure"] = cause or report["failure"] or delivery.failure()
        return Received(**report, repaired=delivery.repairer.repaired, files=delivery.arrivals)


def receive(
    signal: str | PathLike[str] | ArrayLike,
    folder: str | PathLike[str],
    *,
    from_: str | None = None,
    plot: str | PathLike[str] | None = None,
    stop: Event | None = None,
    progress: Progress = silent,
    **options: Any,
) -> Received:
    """Saves the files in a signal from `send` into `folder`, where nothing is overwritten.

    `signal` is a recording, of the kind that its name or `from_` says, or an array of samples at
    any scale. It needs no `options`, which are the command's flags, such as `carrier=-25e3`. `plot`
    names a .png or .svg file. Once `stop` is set, the signal ends and what has arrived is kept.

    A damaged file is kept as NAME.partial, and raises nothing: look at the result. Bad arguments
    raise `InputError`.

    >>> from tempfile import TemporaryDirectory
    >>> from gdmux_sdr import send
    >>> with TemporaryDirectory() as folder:
    ...     _ = Path(folder, "a.txt").write_text("hello")
    ...     received = receive(send(Path(folder, "a.txt")).signal, Path(folder, "out"))
    ...     Path(folder, "out", received.files[0].saved_as).read_text()
    'hello'
    >>> bool(received), received.files[0].intact
    (True, True)
    """
    job = FileReception(signal, Path(folder), from_, Path(plot) if plot else None, stop, options)
    job.run(progress)
    return job.result()
