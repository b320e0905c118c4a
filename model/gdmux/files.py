"""Writing outputs so that nothing is lost: whole or not at all, and never over an input."""

import os
import secrets
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO

from .errors import InputError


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
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only if the block ends well."""
    check_output(path)
    if path.exists() and not path.is_file():
        with path.open("wb") as device:
            yield device
        return
    path = path.resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".gdmux-{secrets.token_hex(8)}")
    try:
        with draft.open("xb") as file:
            yield file
        if path.exists():
            draft.chmod(path.stat().st_mode)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def write_files(folder: Path, contents: Mapping[str, str | bytes]) -> list[Path]:
    """No file is replaced until all are written."""
    with ExitStack() as stack:
        for name, content in contents.items():
            file = stack.enter_context(replacing(folder / name))
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
    return [folder / name for name in contents]
