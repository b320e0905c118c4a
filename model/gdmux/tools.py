"""What the simulator and the toolchain share: the cache folder, and finding outside programs."""

import os
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

import platformdirs

from .errors import InputError, MissingToolError

Progress = Callable[[str, int, int], None]
"""Told what is under way, how much of it is done, and how much there is (0 if unknown)."""


def silent(what: str, done: int, total: int) -> None:
    """The `Progress` of a caller that shows none."""


listener: ContextVar[Progress] = ContextVar("listener", default=silent)
"""For work that starts too deep to be handed a `Progress`, such as a search in a constructor."""


@contextmanager
def reporting(progress: Progress) -> Iterator[Progress]:
    """Makes `progress` the listener in this context."""
    token = listener.set(progress)
    try:
        yield progress
    finally:
        listener.reset(token)


def cache_folder() -> Path:
    folder = os.environ.get("GDMUX_CACHE") or platformdirs.user_cache_dir("gdmux", appauthor=False)
    Path(folder).mkdir(parents=True, exist_ok=True)
    return Path(folder).absolute()


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def address_space_limit() -> int | None:
    """In bytes, if `ulimit -v` has set one."""
    if sys.platform == "win32":
        return None
    import resource

    limit, _ = resource.getrlimit(resource.RLIMIT_AS)
    return None if limit == resource.RLIM_INFINITY else limit


def check_address_space(tool: str, log: str) -> None:
    """Explains the failure of a WebAssembly tool, if its `log` shows that this was the cause."""
    if "mmap failed to" in log:
        limit = address_space_limit()
        allowed = f"`ulimit -v` allows {limit / 1e9:.1f} GB" if limit else "the system refused"
        raise MissingToolError(
            f"{tool} runs as WebAssembly, which reserves about 10 GB of address space and uses "
            f"little of it, but {allowed}; run `ulimit -v unlimited`, or ask for a higher limit"
        )


def require_tool(program: str, purpose: str, package: str) -> str:
    if path := shutil.which(program):
        return path
    raise MissingToolError(
        f"{program} is needed {purpose}, but is not on PATH; install it "
        f"(Debian and Ubuntu: apt install {package})"
    )


def run_limited(
    command: Sequence[str | Path], folder: Path, seconds: float | None, **variables: str
) -> subprocess.CompletedProcess[str]:
    """Runs a tool in `folder`, and keeps its output. A user's design may make it run for ever."""
    try:
        return subprocess.run(
            command,
            cwd=folder,
            env=os.environ | variables,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=seconds,
        )
    except subprocess.TimeoutExpired:
        raise InputError(
            f"the design was still being compiled after the time limit of {seconds} s; "
            "look for a loop that never ends"
        ) from None


def tail(text: str, lines: int = 15) -> str:
    return "\n".join(text.strip().splitlines()[-lines:])
