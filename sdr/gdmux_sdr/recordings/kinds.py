"""Which kind a signal's file is, by its name. This module is light, for the commands' help."""

import re
from pathlib import Path

from gdmux.errors import InputError, require_choice

RAW_KINDS = ("cf32", "ci16", "sc16q11", "ci8", "cu8", "s16")
KINDS = (*RAW_KINDS, "sigmf", "wav")
"""To read, "wav" stands for all that libsndfile knows."""

WAV_RATE = 48_000
"""Of a WAV file that is written, unless another is given."""

_ENDINGS = {f".{kind}": kind for kind in KINDS} | {
    **dict.fromkeys((".cfile", ".fc32", "_fc.raw"), "cf32"),
    ".cs16": "ci16",
    ".cs8": "ci8",
    **dict.fromkeys((".sigmf-meta", ".sigmf-data"), "sigmf"),
}
_ONLY_READ = {
    **dict.fromkeys((".sigmf.gz", ".sigmf.xz", ".sigmf.zip", ".sigmf-collection"), "sigmf"),
    **dict.fromkeys((".flac", ".ogg", ".opus", ".mp3", ".w64", ".m4a"), "wav"),
}
# After the date, the time and the frequency.
_GQRX_RATE = re.compile(r"_\d{8}_\d{6}_\d+_(\d+)_fc\.raw$", re.I)


def _by_name(path: Path, endings: dict[str, str]) -> str | None:
    name = path.name.lower()
    return next((kind for ending, kind in endings.items() if name.endswith(ending)), None)


def _kind(path: Path, given: str | None, endings: dict[str, str]) -> str | None:
    if given is None:
        return _by_name(path, endings)
    require_choice("the kind of signal", given, KINDS)
    return given


def _unknown(path: Path, flag: str) -> InputError:
    what = "a pipe holds" if str(path) == "-" else f"{path} holds, as its name does not"
    return InputError(f"give {flag} {'|'.join(KINDS)} to say what {what}")


def kind_to_read(path: Path, given: str | None) -> str:
    if kind := _kind(path, given, _ENDINGS | _ONLY_READ):
        return kind
    raise _unknown(path, "--from")


def kind_to_write(path: Path, given: str | None) -> str:
    kind = _kind(path, given, _ENDINGS)
    if kind == "sigmf" and str(path) == "-":
        raise InputError("SigMF is not written to a pipe; name its file, or give --to cf32")
    if kind:
        return kind
    if plain := _by_name(path, _ONLY_READ):
        raise InputError(f"gdmux only reads such files as {path}; write a .{plain} and convert it")
    raise _unknown(path, "--to")


def rate_in_name(path: Path) -> int | None:
    """The sample rate, where gqrx has put it."""
    match = _GQRX_RATE.search(path.name)
    return (int(match[1]) or None) if match else None
