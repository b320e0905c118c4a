"""Writing outputs so that nothing is lost: whole or not at all, and never over an input."""

import errno
import io
import os
import secrets
import signal
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryFile
from threading import current_thread, main_thread
from typing import Any, BinaryIO

from .errors import InputError

NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
"""A full disk, a full quota, and the limit on a file's size."""

TERMINATING = tuple(each for each in signal.Signals if each.name in ("SIGTERM", "SIGHUP"))
"""Those that this system has, of `kill` and of a terminal that is closed."""

_PROBE_BYTES = 1 << 16
_drafts: dict[Path, int] = {}
"""With the process that writes each."""


@contextmanager
def naming(name: Path | str) -> Iterator[None]:
    """The system names no file when a write fails. This gives such an error `name`."""
    try:
        yield
    except OSError as error:
        if error.errno and not error.filename:
            error.filename = str(name)
        raise


class NamedFile(io.FileIO):
    """A file whose errors carry the name that the user knows it by."""

    def __init__(self, file: Path | int, mode: str, known_as: Path | str) -> None:
        self._known_as = str(known_as)
        try:
            super().__init__(file, mode, closefd=not isinstance(file, int))
        except OSError as error:
            error.filename = self._known_as
            raise

    def write(self, data: Any) -> int:
        with naming(self._known_as):
            return super().write(data)

    def close(self) -> None:
        with naming(self._known_as):
            super().close()


def require_room(folder: Path) -> None:
    """Raises if the disk is full. Call it after an outside tool has written into `folder`: some
    cut their output short there, and still report success."""
    try:
        with TemporaryFile(dir=folder) as probe:
            probe.write(bytes(_PROBE_BYTES))
    except OSError as error:
        if error.errno in NO_ROOM:
            raise OSError(error.errno, error.strerror, str(folder)) from None


def require_file(path: Path, most_bytes: int) -> None:
    """For an input that is read more than once, and so cannot be a pipe."""
    if not path.is_file():
        raise InputError(f"{path} is not a file" if path.exists() else f"{path} does not exist")
    if path.stat().st_size > most_bytes:
        raise InputError(f"{path} is larger than the limit of {most_bytes >> 20} MiB")


def require_distinct_names(paths: Iterable[Path], fate: str) -> None:
    """For files that will share a folder. `fate` completes "they would both ... NAME"."""
    names: dict[str, Path] = {}
    for path in paths:
        if path.name in names:
            raise InputError(f"{names[path.name]} and {path} would both {fate} {path.name}")
        names[path.name] = path


def check_output(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuses a path that cannot or must not be written. Call it before long work."""
    if path.is_dir():
        raise InputError(f"cannot write {path}: it is a folder")
    ancestor = next(folder for folder in path.absolute().parents if folder.exists())
    if not ancestor.is_dir():
        raise InputError(f"cannot write {path}: {ancestor} is not a folder")
    if not os.access(path if path.exists() else ancestor, os.W_OK):
        raise InputError(f"cannot write {path}: permission denied")
    for source in inputs:
        if path.is_file() and source.exists() and path.samefile(source):
            raise InputError(f"{path} is an input and would be overwritten; write somewhere else")


@contextmanager
def handling(numbers: Iterable[int], handler: Callable[[int, Any], None]) -> Iterator[None]:
    """Of those signals that would end the program, and that nothing else handles or ignores."""
    with ExitStack() as stack:
        for number in numbers if current_thread() is main_thread() else ():
            if (usual := signal.getsignal(number)) in (signal.SIG_DFL, signal.default_int_handler):
                stack.callback(signal.signal, number, usual)
                signal.signal(number, handler)
        yield


def _terminate(number: int, _: Any) -> None:
    for draft, owner in list(_drafts.items()):
        # A forked worker inherits both the handler and the list.
        if owner == os.getpid():
            draft.unlink(missing_ok=True)
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)


@contextmanager
def _short_lived(draft: Path) -> Iterator[None]:
    """Removes it at the end, even if a signal ends the program, which skips every `finally`."""
    _drafts[draft] = os.getpid()
    with handling(TERMINATING, _terminate):
        try:
            yield
        finally:
            del _drafts[draft]
            draft.unlink(missing_ok=True)


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only if the block ends well."""
    check_output(path)
    if path.exists() and not path.is_file():
        with io.BufferedWriter(NamedFile(path, "w", path)) as device:
            yield device
        return
    known_as, path = path, path.resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".gdmux-{secrets.token_hex(8)}")
    with _short_lived(draft):
        with io.BufferedWriter(NamedFile(draft, "x", known_as)) as file:
            yield file
        if path.exists():
            draft.chmod(path.stat().st_mode)
        draft.replace(path)


def write_files(folder: Path, contents: Mapping[str, str | bytes]) -> list[Path]:
    """No file is replaced until all are written."""
    with ExitStack() as stack:
        for name, content in contents.items():
            file = stack.enter_context(replacing(folder / name))
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
    return [folder / name for name in contents]
