"""`simulate`: a core's Verilog against the golden model."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gdmux import InputError
from gdmux.algebra.field import Array
from gdmux.beats import Beat, Port
from gdmux.errors import require_range
from gdmux.files import check_output
from gdmux.formats.frames import Layout, write_frames
from gdmux.options import with_plain_numbers
from gdmux.tools import Progress, reporting, silent
from gdmux_hdl.catalog.entry import Entry
from gdmux_hdl.catalog.options import Options
from gdmux_hdl.catalog.table import entry_named
from gdmux_hdl.verilog import export as verilog

from ..dut.loading import Request, load
from ..simulators import builds
from ..vectors.inputs import Inputs, blocks_of, files_of
from ..vectors.sets import VectorSet
from . import scenarios
from .own import runs
from .own.judging import beats_of
from .own.running import Session
from .subject import MAX_FRAMES, Subject

USUAL_FRAMES = 40


@dataclass(frozen=True, eq=False)
class Answer:
    """What the hardware gave for `inputs`."""

    frames: Array
    errors: Array
    """For each frame, its error flag."""
    corrected: Array | None
    """For each frame, the symbols corrected; None if the core corrects none."""
    _layout: Layout = field(repr=False)
    trusted: Array | None = None
    """For each frame, the receiver's port of that name; None for other cores."""

    def write(
        self,
        path: str | PathLike[str] | None = None,
        notation: str = "decimal",
        target_format: str | None = None,
    ) -> None:
        """Writes the frames as a frame file, or without `path` to standard output.

        `notation` and `target_format` are as `--notation` and `--to`, as in `write("line.npy")`.
        """
        output = None if path is None else Path(path)
        write_frames([self.frames], self._layout, notation, output, None, target_format)


@dataclass(frozen=True)
class Simulated:
    """A run of `simulate` in which every clock matched."""

    simulator: str
    latency: int
    cycles: int
    """The clocks compared."""
    words: int
    """The output beats compared."""
    answer: Answer | None
    """None unless there were `inputs`."""
    ports: dict[str, str] | None = None
    """With `dut`, the design's port for each role."""
    unchecked: tuple[str, ...] = ()
    """With `dut`, its outputs that have no role, and the core's flags that it lacks."""
    exhaustive: bool = False
    """With `dut`, whether every input was tried."""


def _options_of(vectors: VectorSet, core: str, values: dict[str, Any]) -> Options:
    """The set's own. The caller may choose only what leaves its words the same."""
    if vectors.entry.name != core:
        raise InputError(f"{vectors.folder} holds vectors for {vectors.entry.name}, not for {core}")
    given = {name: value for name, value in values.items() if value is not None}
    options = vectors.entry.options(vectors.options.values(vectors.entry.uses) | given)
    deciding = {option.name for option in vectors.entry.takes if option.changes_words}
    if options.values(deciding) != vectors.options.values(deciding):
        raise InputError(f"{vectors.folder} was made with other options; its manifest has them all")
    return options


def _gathered(blocks: Iterable[Array], what: object) -> Array:
    kept, count = [], 0
    for block in blocks:
        kept.append(block)
        if (count := count + len(block)) > MAX_FRAMES:
            raise InputError(f"{what} has more than {MAX_FRAMES} frames, the limit here")
    return np.concatenate(kept)


def _answer(entry: Entry, options: Options, port: Port, beats: list[Beat], vouches: bool) -> Answer:
    ends = beats[port.beats_per_frame - 1 :: port.beats_per_frame]
    return Answer(
        port.frames_of(beats),
        np.array([beat.error for beat in ends], bool),
        np.array([beat.corrected for beat in ends], int) if port.count_bits else None,
        entry.layout(options, "o"),
        np.array([beat.trusted for beat in ends], bool) if vouches else None,
    )


def _simulate_own(
    session: Session, given: Array | None, frames: int, exhaustive: bool | None
) -> Simulated:
    dut, roles, answer = session.dut, session.dut.roles, None
    if session.waves:
        check_output(session.waves, dut.sources.files)
    if given is None:
        record, exhaustive = session.standard(frames, exhaustive)
    else:
        # A few frames cannot show the latency or name a mistake, so the usual ones go first.
        usual = next(runs.standard(dut, frames, session.seed))
        record = session.run([usual, runs.run_of(dut, "given input", roles.i.beats(given))])
        beats = beats_of(record.seen[-1], roles.width("o"))
        answer = _answer(dut.entry, dut.options, roles.o, beats, False)
    counts = record.latency or 0, record.cycles, sum(map(len, record.seen))
    reading = roles.described(), dut.uncompared, bool(exhaustive)
    return Simulated(" and ".join(session.used), *counts, answer, *reading)


@with_plain_numbers
def simulate(
    core: str,
    *,
    frames: int | None = None,
    exhaustive: bool | None = None,
    inputs: Inputs | None = None,
    erased: ArrayLike | None = None,
    source_format: str | None = None,
    vectors: str | PathLike[str] | None = None,
    waves: str | PathLike[str] | None = None,
    seed: int = 0,
    simulator: str | None = None,
    progress: Progress = silent,
    **options: Any,
) -> Simulated:
    """Compares every port of `core`'s Verilog with the golden model, on every clock.

    It runs one of:

    - `frames` random frames (40 unless given) under each kind of traffic, and every possible input
      if `exhaustive` is True, or is None and that is quick;
    - `inputs`: an array of frames, with the `erased` symbols marked, or the path of a frame file,
      with `source_format` as `--from`;
    - the vector set in the folder `vectors`.

    `waves` is a VCD file to write, `simulator` "icarus" or "verilator", and `options` are the
    core's flags, such as `users=5`. A mismatch raises `GdmuxError`, and bad arguments `InputError`.

    With `dut=`, your own design takes the core's place: a file, a list of files, "FILE.py:Class" or
    an Amaranth component. `top` and `latency` are as the flags, and `define` and `port` are
    dictionaries, as in `port={"rst": "!nreset"}`. `on_note` is told which ports were chosen. The
    error of a mismatch then has a `counterexample` and a `diagnosis`, and whatever is left
    undecided raises `InputError`.

    >>> simulate("mux", users=5, inputs=[[0, 1, 1, 0, 1]]).answer.frames.tolist()
    [[1, 11]]
    """
    if (inputs is not None) + (vectors is not None) + (frames is not None or bool(exhaustive)) > 1:
        raise InputError("give only one of --input, --vectors, and --frames or --exhaustive")
    require_range("the seed", seed, 0, 2**32 - 1)
    request = Request.taken_from(options)
    entry, chosen = entry_named(core), builds.choose(simulator)
    stored = None if vectors is None else VectorSet.open(Path(vectors))
    settled = _options_of(stored, core, options) if stored else entry.options(options)
    files, trace = files_of(inputs), None if waves is None else Path(waves)
    if trace:
        check_output(trace, files)
    blocks = blocks_of(entry, settled, inputs, erased, source_format)
    given = None if blocks is None else _gathered(blocks, files[0] if files else "the input")
    count = entry.frames_by_default(settled, USUAL_FRAMES) if frames is None else frames
    if request.dut is not None:
        progress("reading the design", 0, 0)
        own = load(entry, settled, request, simulator)
        given = stored.input_frames(MAX_FRAMES) if stored else given
        result = _simulate_own(
            Session(own, seed, simulator, trace, progress), given, count, exhaustive
        )
        return replace(result, answer=None) if stored else result

    progress(f"elaborating {core}", 0, 0)
    with reporting(progress):
        exported = verilog.export(entry, settled)
    subject, answer = Subject(exported, seed, chosen, trace, progress), None
    if given is not None:
        beats = exported.i.beats(given)
        outcome = subject.run([scenarios.segment(entry, settled, "given input", beats)])
        vouches = "trusted" in exported.design.outputs
        answer = _answer(entry, settled, exported.o, outcome.beats[0], vouches)
    elif stored:
        outcome = subject.run_vectors(stored)
    else:
        outcome = subject.run(subject.standard(count, exhaustive))
    words = sum(map(len, outcome.beats))
    return Simulated(chosen, exported.latency, outcome.cycles, words, answer)
