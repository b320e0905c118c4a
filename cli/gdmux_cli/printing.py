"""Results on standard output, progress on standard error."""

import json
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from threading import Event, Thread
from typing import Any

import click

from gdmux import GdmuxError, InputError
from gdmux.errors import MissingToolError
from gdmux.tools import Progress, reporting

_LOG_SECONDS = 2


def note(text: str) -> None:
    click.echo(text, err=True)


def as_json(report: Any) -> str:
    return json.dumps(report, indent=2) + "\n"


def report(values: Any, in_json: bool, text: str) -> None:
    click.echo(as_json(values) if in_json else text + "\n", nl=False)


def causes(failure: object = None) -> dict[str, Any]:
    """The JSON keys that say what is wrong with a design. They are null if nothing says so."""
    return {key: getattr(failure, key, None) for key in ("counterexample", "diagnosis")}


@contextmanager
def verdict(in_json: bool) -> Iterator[None]:
    """A check that fails still prints its JSON report."""
    try:
        yield
    except GdmuxError as error:
        if in_json and not isinstance(error, InputError | MissingToolError):
            report({"passed": False, "failure": str(error)} | causes(error), True, "")
        raise


def table(heads: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Plain columns: never wrapped or cut, so that they can be searched and pasted."""
    cells = [list(heads), *(["-" if cell is None else str(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)


@contextmanager
def progress() -> Iterator[Progress]:
    """A live bar on a terminal; in a log, a line every few seconds."""
    if not sys.stderr.isatty():
        with _logged() as keep, reporting(keep):
            yield keep
        return
    from rich import console
    from rich import progress as rich

    columns = rich.SpinnerColumn(), rich.TextColumn("{task.description}", markup=False)
    meters = rich.BarColumn(), rich.TaskProgressColumn(), rich.TimeElapsedColumn()
    terminal = console.Console(stderr=True)
    with rich.Progress(
        *columns, *meters, console=terminal, transient=True, redirect_stdout=False
    ) as bar:
        task = bar.add_task("starting", total=None)

        def show(what: str, done: int, total: int) -> None:
            bar.tasks[0].total = total or None
            bar.update(task, description=what, completed=done)

        with reporting(show):
            yield show


@contextmanager
def _logged() -> Iterator[Progress]:
    current, finished = "", Event()

    def keep(what: str, done: int, total: int) -> None:
        nonlocal current
        current = f"{what}: {done / total:.0%}" if total else f"{what} ..."

    def log() -> None:
        shown = ""
        while not finished.wait(_LOG_SECONDS):
            if current != shown:
                note(shown := current)

    logger = Thread(target=log, daemon=True)
    logger.start()
    try:
        yield keep
    finally:
        finished.set()
        logger.join()
