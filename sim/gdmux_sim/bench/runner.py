"""Runs cocotb tests on Verilog, and the bench on a core."""

import os
import pickle
import shutil
import subprocess
import sys
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event, Thread

import find_libpython
from cocotb_tools import config
from cocotb_tools.check_results import get_results

from gdmux import GdmuxError
from gdmux.errors import MissingToolError
from gdmux.files import replacing
from gdmux.tools import Progress, silent, tail
from gdmux_hdl.verilog.convert import Design
from gdmux_hdl.verilog.export import Export

from ..simulators import builds, harness
from . import testbench
from .cycles import Segment
from .protocols import Protocol, protocol_of

# The user's settings for benches of their own would filter out ours, or stop it in a debugger.
_COCOTB_PREFIXES = "COCOTB_", "GPI_", "PYGPI_"
_COCOTB_NAMES = "COVERAGE", "COVERAGE_RCFILE", "RANDOM_SEED", "GUI"

_LOG_LINES = 30


def _inherited() -> dict[str, str]:
    return {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(_COCOTB_PREFIXES) and name not in _COCOTB_NAMES
    }


@contextmanager
def _watched(process: subprocess.Popen[str], patience: float | None) -> Iterator[Event]:
    """Ends `process` when the block ends early, or if the event is not set often enough."""
    alive, expired, finished = Event(), Event(), Event()

    def watch() -> None:
        while alive.wait(patience):
            alive.clear()
            if finished.is_set():
                return
        expired.set()
        process.kill()

    Thread(target=watch, daemon=True).start()
    try:
        yield alive
    except BaseException:
        process.kill()
        raise
    finally:
        finished.set()
        alive.set()
    if expired.is_set():
        raise TimeoutError


def keep_waves(folder: Path, waves: Path | None) -> None:
    if waves and (folder / builds.WAVES).exists():
        with (folder / builds.WAVES).open("rb") as source, replacing(waves) as target:
            shutil.copyfileobj(source, target)


def run_cocotb(
    command: Sequence[str],
    top: str,
    module: str,
    folder: Path,
    on_line: Callable[[str], None] = lambda line: None,
    patience: float | None = None,
) -> None:
    """Runs the cocotb tests of `module` in `folder`. The simulator exits 0 whatever they did.

    It is stopped, with a `TimeoutError`, if it reports no progress for `patience` seconds.
    """
    if (libpython := find_libpython.find_libpython()) is None:
        raise MissingToolError(
            "cocotb needs Python's shared library; install it "
            "(Debian and Ubuntu: apt install libpython3-dev)"
        )
    results = folder / "results.xml"
    environment = _inherited() | {
        # Windows looks for cocotb's libraries there.
        "PATH": os.pathsep.join([*os.get_exec_path(), str(config.libs_dir)]),
        "GPI_USERS": f"{libpython};{config.pygpi_entry_point()}",
        "PYGPI_PYTHON_BIN": sys.executable,
        "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)),
        "COCOTB_TOPLEVEL": top,
        "COCOTB_TEST_MODULES": module,
        "COCOTB_RESULTS_FILE": str(results),
        # Otherwise cocotb has pytest rewrite every module that is imported, which takes seconds.
        "COCOTB_REWRITE_ASSERTION_FILES": "",
    }
    log: deque[str] = deque(maxlen=_LOG_LINES)
    with subprocess.Popen(
        command,
        cwd=folder,
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
    ) as process:
        with _watched(process, patience) as alive:
            for line in process.stdout or ():
                if line.startswith(testbench.PROGRESS):
                    alive.set()
                else:
                    log.append(line)
                on_line(line)
    tests, failed = get_results(results) if results.exists() else (0, 0)
    if failed or not tests:
        what = f"{failed} of {tests} cocotb tests failed" if failed else "no test ran"
        raise GdmuxError(f"{what}:\n{tail(''.join(log), _LOG_LINES)}")


def _ports(design: Design, protocol: Protocol) -> dict[str, int]:
    if unknown := testbench.unknown_ports(design.inputs, design.outputs, protocol):
        raise GdmuxError(
            f"the model knows nothing of {design.name}'s {' and '.join(unknown)}, "
            "so the bench cannot check this core"
        )
    return design.inputs | design.outputs


def _run_jobs(
    top: Design,
    jobs: Sequence[testbench.Job],
    simulator: str | None,
    waves: Path | None,
    progress: Progress,
) -> list[testbench.Outcome]:
    command = builds.build_for_cocotb(
        top.text, top.name, builds.choose(simulator), waves is not None, progress
    )
    total = sum(len(segment.beats) for job in jobs for segment in job.segments)

    def report(line: str) -> None:
        if line.startswith(testbench.PROGRESS):
            progress(f"simulating {top.name}", int(line.split()[-1]), total)

    with TemporaryDirectory(prefix="gdmux-") as name:
        folder = Path(name)
        (folder / testbench.JOB).write_bytes(pickle.dumps(jobs))
        progress(f"simulating {top.name}", 0, total)
        failure = None
        try:
            run_cocotb(command, top.name, testbench.__name__, folder, report)
        except GdmuxError as error:
            failure = error
        keep_waves(folder, waves)
        if not (folder / testbench.OUTCOME).exists():
            raise failure or GdmuxError("no test ran")
        outcomes: list[testbench.Outcome] = pickle.loads((folder / testbench.OUTCOME).read_bytes())
    # The bench stops at a mismatch, so only then are there fewer outcomes than jobs.
    for job, outcome in zip(jobs, outcomes, strict=True):
        if outcome.mismatch:
            raise GdmuxError(outcome.mismatch + (f", in {job.prefix[:-1]}" if job.prefix else ""))
        if not outcome.cycles:
            raise GdmuxError("no test ran: there was nothing to simulate")
    return outcomes


def run_bench(
    design: Design,
    protocol: Protocol,
    segments: Sequence[Segment],
    *,
    seed: int = 0,
    simulator: str | None = None,
    waves: Path | None = None,
    progress: Progress = silent,
) -> testbench.Outcome:
    """Raises at the first port that differs from the model. Waves are kept even then."""
    job = testbench.Job(segments, protocol, _ports(design, protocol), seed)
    return _run_jobs(design, [job], simulator, waves, progress)[0]


def run_together(
    name: str,
    runs: Sequence[tuple[Export, Sequence[Segment]]],
    simulator: str | None = None,
    progress: Progress = silent,
) -> list[testbench.Outcome]:
    """As `run_bench` for each core, but in one build called `name`. Their names must differ."""
    jobs = []
    for core, segments in runs:
        protocol, prefix = protocol_of(core), f"{core.design.name}_"
        jobs.append(testbench.Job(segments, protocol, _ports(core.design, protocol), 0, prefix))
    top = harness.side_by_side([core.design for core, _ in runs], name)
    return _run_jobs(top, jobs, simulator, None, progress)
