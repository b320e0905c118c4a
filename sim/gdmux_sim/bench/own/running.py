"""Runs a user's design under cocotb."""

import pickle
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from tempfile import TemporaryDirectory

from gdmux import GdmuxError, InputError
from gdmux.errors import MissingToolError, require_range
from gdmux.tools import Progress

from ...dut.loading import Dut
from ...dut.pins import pins_of
from ...simulators import builds, harness
from ...vectors.stimulus import MAX_EXHAUSTIVE_BITS, every_frame, frame_count
from ..runner import keep_waves, run_cocotb
from ..subject import MAX_FRAMES
from ..testbench import JOB, OUTCOME, PROGRESS
from . import runs, testbench
from .driver import Record, Run
from .judging import judge

HANG_SECONDS = 20

_TOP, _EVERY = "gdmux_bench", "every input"
# So many are not worth a second start of the simulator.
_FEW_BEATS = 4096
# What Verilator takes to build a small design, and then for a clock under cocotb.
_BUILD_SECONDS, _CLOCK_SECONDS = 3, 40e-6


@dataclass
class Session:
    """Each of its methods raises at a design that is wrong."""

    dut: Dut
    seed: int
    simulator: str | None
    """The user's choice."""
    waves: Path | None
    progress: Progress
    used: dict[str, None] = field(default_factory=dict)
    """The simulators that have run, in order."""

    def _text(self) -> str:
        around = self.dut.adapter
        ports, values = around.inputs | around.outputs, harness.stream_values(around)
        words = sum(ports[f"m_axis_t{part}"] for part in ("data", "last", "user"))
        bench = harness.fill(
            Path(__file__).with_name("bench.v"),
            **values,
            drive_bits=3 + ports["s_axis_tdata"] + ports["s_axis_tuser"] + words,
            sensed_bits=2 + words,
        )
        return self.dut.sources.text + around.text + bench

    def _simulate(self, chosen: Sequence[Run], simulator: str, latency: int | None) -> Record:
        dut, total = self.dut, sum(len(run.expected) for run in chosen)
        self.used[simulator] = None

        def report(line: str) -> None:
            if line.startswith(PROGRESS):
                self.progress(f"simulating {dut.top}", int(line.split()[-1]), total)

        try:
            waves = self.waves is not None
            command = builds.build_for_cocotb(self._text(), _TOP, simulator, waves, self.progress)
        except MissingToolError:
            raise
        except GdmuxError as error:
            raise dut.sources.refusal(simulator.title(), str(error)) from None
        with TemporaryDirectory(prefix="gdmux-") as scratch:
            folder = Path(scratch)
            dut.sources.write(folder)
            (folder / JOB).write_bytes(pickle.dumps(runs.plan_of(dut, chosen, latency, self.seed)))
            try:
                run_cocotb(command, _TOP, testbench.__name__, folder, report, HANG_SECONDS)
            except TimeoutError:
                raise InputError(
                    f"the design hangs: a clock did not end within the time limit of "
                    f"{HANG_SECONDS} s; look for a combinational loop, or a loop that never ends"
                ) from None
            except MissingToolError:
                raise
            except GdmuxError as error:
                log = dut.sources.located(str(error)).splitlines()[1:]
                raise InputError(_ended_early(log)) from None
            finally:
                keep_waves(folder, self.waves)
            record: Record = pickle.loads((folder / OUTCOME).read_bytes())
        return record

    def run(self, chosen: Sequence[Run]) -> Record:
        roles = self.dut.roles
        latency = self.dut.latency if "clk" in roles or self.dut.latency else 0
        record = self._simulate(chosen, self.dut.simulator, None if roles.is_stream else latency)
        judge(self.dut, chosen, record)
        return record

    def _fastest(self, before: Record, clocks: int) -> str:
        """Icarus interprets a design's loops anew on every clock, and so can be very slow."""
        saved = clocks * (before.seconds / before.cycles - _CLOCK_SECONDS)
        if self.simulator is None and saved > _BUILD_SECONDS and builds.can_verilate():
            try:
                pins_of(self.dut.sources, self.dut.top, "verilator")
                return "verilator"
            except InputError:
                pass
        return self.dut.simulator

    def standard(self, frames: int, exhaustive: bool | None) -> tuple[Record, bool]:
        """Also says whether every input was tried. That comes last, so a mistake is found soon."""
        require_range("the number of frames", frames, 1, MAX_FRAMES // 10)
        dut, port = self.dut, self.dut.roles.i
        if exhaustive is None:
            exhaustive = frame_count(port) <= 1 << MAX_EXHAUSTIVE_BITS
        first = list(runs.standard(dut, frames, self.seed))
        if not exhaustive:
            more = runs.run_of(dut, "more random frames", runs.further(dut, self.seed))
            return self.run([*first, more]), False
        every = every_frame(dut.entry, dut.options)
        if len(every) * port.beats_per_frame <= _FEW_BEATS:
            return self.run([*first, runs.run_of(dut, _EVERY, port.beats(every))]), True
        before = self.run(first)
        last = runs.run_of(dut, _EVERY, port.beats(every))
        simulator = self._fastest(before, max(len(last.words), len(last.expected)))
        after = self._simulate([last], simulator, before.latency)
        record = replace(after, cycles=before.cycles + after.cycles, seen=before.seen + after.seen)
        judge(dut, [*first, last], record)
        return record, True


def _ended_early(log: Sequence[str]) -> str:
    causes = [line.strip() for line in log if line.startswith(("%Error", "FATAL", "ERROR"))]
    cause = causes[0] if causes else "is there a $finish or a $stop in the design?"
    loop = "; look for a combinational loop" if "converge" in cause else ""
    return f"the simulation ended before the bench had finished: {cause}{loop}"
