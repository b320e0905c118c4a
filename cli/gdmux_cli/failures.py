"""The message and the exit status of each kind of failure."""

import io
import os
import signal
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

import click

from gdmux import GdmuxError, InputError
from gdmux.errors import MissingToolError
from gdmux.files import NO_ROOM, NamedFile

_STANDARD_OUTPUT = "standard output"
_KILLED_BY = 128
"""Shells add the number of the signal to it."""


class SignalInterrupt(KeyboardInterrupt):
    def __init__(self, number: int, message: str = "interrupted") -> None:
        super().__init__(message)
        self.number = number


def name_standard_output() -> None:
    """So that an error in writing to a file or a pipe says where it was."""
    old = sys.stdout
    if isinstance(old, io.TextIOWrapper) and not old.isatty():
        file = io.BufferedWriter(NamedFile(old.fileno(), "w", _STANDARD_OUTPUT))
        sys.stdout = io.TextIOWrapper(file, old.encoding, old.errors)


def _fail(message: str, status: int) -> NoReturn:
    click.echo(f"Error: {message}", err=True)
    sys.exit(status)


def _discard_output() -> None:
    """Python would try to write the rest at exit, and complain again."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def described(error: OSError) -> str:
    cause = error.strerror or str(error)
    if error.filename:
        return f"{error.filename}: {cause}"
    if error.errno in NO_ROOM:
        # Outputs and the cache name themselves, which leaves the files that have no lasting name.
        return f"a scratch file in {tempfile.gettempdir()}: {cause}; TMPDIR names another folder"
    return cause


def _interrupted(error: BaseException | None) -> bool:
    """Also if a module that was loading has turned the interrupt into an error of its own."""
    while error and not isinstance(error, KeyboardInterrupt):
        error = error.__cause__ or error.__context__
    return error is not None


@contextmanager
def reported() -> Iterator[None]:
    try:
        yield
        sys.stdout.flush()
    except GdmuxError as error:
        usage = isinstance(error, InputError | MissingToolError)
        _fail(str(error), 2 if usage else 1)
    except BrokenPipeError:
        # The reader has seen enough, as `head` does.
        _discard_output()
        sys.exit(141)
    except OSError as error:
        if error.filename == _STANDARD_OUTPUT:
            _discard_output()
        _fail(described(error), 2)
    except MemoryError:
        _fail("out of memory", 1)
    except SignalInterrupt as interrupt:
        _fail(str(interrupt), _KILLED_BY + interrupt.number)
    except (KeyboardInterrupt, Exception) as error:
        if not _interrupted(error):
            raise
        _fail("interrupted", _KILLED_BY + signal.SIGINT)
