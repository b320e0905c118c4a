"""Sends a file for each user through hardware, and writes what each user received."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from math import ceil
from pathlib import Path

import numpy as np

from gdmux import GdmuxError, InputError, Scheme
from gdmux.algebra.field import Array
from gdmux.ber.theory import noise_sigma
from gdmux.files import check_output, replacing, require_distinct_names, require_file
from gdmux.tools import Progress, silent
from gdmux_hdl.catalog.table import CORES
from gdmux_hdl.link.ends import has_parallel
from gdmux_hdl.verilog.export import export

from ..simulators import builds, packing
from ..simulators.bulk import BulkRunner

MAX_BYTES = 1 << 26

_BLOCK_FRAMES = 1 << 14

Carrier = Callable[[Iterable[Array], int], Iterable[Array]]
"""Takes blocks of user frames and the number of frames in all; gives the blocks received."""


@dataclass
class UserReport:
    file: str
    bytes: int
    bit_errors: int = 0


def simulated(
    scheme: Scheme,
    arch: str | None,
    modulation: str | None,
    ebn0_db: float | None,
    seed: int,
    simulator: str | None,
    progress: Progress = silent,
    soft: bool | None = None,
    patterns: int | None = None,
) -> Carrier:
    """The mux's Verilog into the demux's or, given a modulation or noise, the whole link's."""
    noisy = modulation is not None or ebn0_db is not None or bool(soft or patterns)
    names = ["link"] if noisy else ["mux", "demux"]
    arch = arch or ("parallel" if has_parallel(scheme) else "serial")
    link = {"modulation": modulation, "noise_seed": seed, "soft": soft, "patterns": patterns}
    values = link if noisy else {"arch": arch}
    options = CORES[names[0]].options(scheme.arguments() | values)
    level = (
        0 if ebn0_db is None else options.awgn.level(noise_sigma(scheme, options.modem, ebn0_db))
    )

    def carry(sent: Iterable[Array], frames: int) -> Iterator[Array]:
        progress("elaborating", 0, 0)
        cores = [export(CORES[name], options) for name in names]
        designs, i, o = [core.design for core in cores], cores[0].i, cores[-1].o
        clocks = frames * max(core.period for core in cores)
        long_run = builds.is_long(clocks, "".join(design.text for design in designs))
        received = BulkRunner(designs, builds.choose(simulator, long_run), progress).blocks(
            (packing.of_frames(i, block) for block in sent),
            frames * o.beats_per_frame,
            size=_BLOCK_FRAMES * o.beats_per_frame,
            level=level,
        )
        return (packing.to_frames(o, block.data) for block in received)

    return carry


def _check(files: Sequence[Path], scheme: Scheme, folder: Path) -> list[int]:
    users = len(scheme.user_widths)
    if len(files) > users:
        advice = "raise --users or lower --guard" if scheme.guard else "raise --users"
        raise InputError(f"{len(files)} files are too many for {users} users; {advice}")
    for file in files:
        require_file(file, MAX_BYTES)
        check_output(folder / file.name, files)
    require_distinct_names(files, "be written to")
    return [file.stat().st_size for file in files]


def _read(files: Sequence[Path], users: int, start: int, size: int) -> Array:
    """A column of bytes for each user. A user whose file has ended, or who has none, sends 0."""
    block = np.zeros((size, users), np.uint8)
    for user, file in enumerate(files):
        with file.open("rb") as source:
            source.seek(start)
            data = source.read(size)
        block[: len(data), user] = np.frombuffer(data, np.uint8)
    return block


def _to_frames(columns: Array, width: int) -> Array:
    """Each column's bytes as values of `width` bits, the last padded with zeros."""
    bits = np.unpackbits(columns, axis=0, bitorder="little")
    if width == 1:
        return bits
    bits = np.pad(bits, ((0, -len(bits) % width), (0, 0)))
    frames = np.zeros((len(bits) // width, columns.shape[1]), np.uint8)
    for place in range(width):
        frames |= bits[place::width] << place
    return frames


def _to_columns(frames: Array, width: int, size: int) -> Array:
    """The way back, to `size` bytes for each user."""
    bits = np.empty((len(frames) * width, frames.shape[1]), np.uint8)
    for place in range(width):
        bits[place::width] = (frames >> place) & 1
    return np.packbits(bits[: 8 * size], axis=0, bitorder="little")


def transfer(
    files: Sequence[Path],
    scheme: Scheme,
    folder: Path,
    carrier: Carrier,
    *,
    exact: bool,
    progress: Progress = silent,
) -> list[UserReport]:
    """A frame holds the next bit of every file or, with a guard, the next m, low bit first.
    Lengths do not cross the line.

    With `exact`, any wrong bit is a failure and nothing is written.
    """
    sizes = _check(files, scheme, folder)
    users, width = len(scheme.user_widths), scheme.user_widths[0]
    block_bytes = _BLOCK_FRAMES * width // 8
    longest = max(sizes)
    reports = [UserReport(file.name, size) for file, size in zip(files, sizes, strict=True)]
    starts = range(0, longest, block_bytes)

    def sent(start: int) -> Array:
        return _read(files, users, start, min(block_bytes, longest - start))

    frames = (_to_frames(sent(start), width) for start in starts)
    with ExitStack() as stack:
        outputs = [stack.enter_context(replacing(folder / file.name)) for file in files]
        answers = carrier(frames, ceil(8 * longest / width)) if longest else ()
        for start, answer in zip(starts, answers, strict=True):
            original = sent(start)
            received = _to_columns(answer, width, len(original))
            wrong = np.bitwise_count(received ^ original)
            for user, (report, output) in enumerate(zip(reports, outputs, strict=True)):
                size = max(report.bytes - start, 0)
                output.write(received[:size, user].tobytes())
                report.bit_errors += int(wrong[:size, user].sum())
            progress("sending", start + len(received), longest)
        if exact and (bad := [report for report in reports if report.bit_errors]):
            raise GdmuxError(f"{bad[0].file} came back with {bad[0].bit_errors} wrong bits")
    return reports
