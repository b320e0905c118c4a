"""The one cocotb bench. It runs inside the simulator, and checks every port on every clock."""

import pickle
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from random import Random
from typing import Any

import cocotb
from cocotb.triggers import Timer

from gdmux.beats import Beat

from .cycles import Cycle, Segment
from .protocols import Protocol

JOB, OUTCOME = "job.pickle", "outcome.pickle"
PROGRESS = "gdmux progress"


@dataclass(frozen=True)
class Job:
    segments: Sequence[Segment]
    protocol: Protocol
    ports: dict[str, int]
    seed: int
    prefix: str = ""
    """Before the name of each of the core's ports, where several cores share the top module."""


@dataclass
class Outcome:
    cycles: int = 0
    beats: list[list[Beat]] = field(default_factory=list)
    """What the hardware gave in each segment."""
    mismatch: str | None = None


def unknown_ports(inputs: Iterable[str], outputs: Iterable[str], protocol: Protocol) -> list[str]:
    """The inputs that the bench would not drive, and the outputs that it would not compare."""
    busy = Cycle(False, Beat(0), True, True, Beat(0), False)
    driven, compared = {"clk", *protocol.inputs(busy, 0, 0)}, protocol.outputs(busy)
    return [f"input {name}" for name in inputs if name not in driven] + [
        f"output {name}" for name in outputs if name not in compared
    ]


def _show(bits: str) -> str:
    return f"{int(bits, 2):#x}" if set(bits) <= {"0", "1"} else f"0b{bits.lower()}"


async def _run(dut: Any, job: Job, outcome: Outcome) -> None:
    protocol, rng, half = job.protocol, Random(job.seed), Timer(5, "ns")
    ports = {name: getattr(dut, job.prefix + name) for name in job.ports}
    clock, driven = ports["clk"], dict[str, int]()

    async def settle(inputs: dict[str, int]) -> None:
        clock.value = 0
        for name, value in inputs.items():
            if name in ports and driven.get(name) != value:
                driven[name] = value
                ports[name].value = value % 2 ** job.ports[name]
        await half

    await settle(protocol.inputs(Cycle(True, None, False, False, None, False), 0, 0))
    clock.value = 1
    await half
    done, noise_bits = 0, job.ports.get("s_axis_tdata", 0) + 1
    for segment in job.segments:
        outcome.beats.append(received := [])
        for cycle in protocol.cycles(segment, rng):
            await settle(protocol.inputs(cycle, segment.level, rng.getrandbits(noise_bits)))
            seen = {}
            for name, expected in protocol.outputs(cycle).items():
                # A core may lack only a port that the model never raises.
                bits = str(ports[name].value) if name in ports else "0"
                if bits.strip("01") or int(bits, 2) != expected:
                    shown = f"seen {_show(bits)}" if name in ports else "but there is no such port"
                    outcome.mismatch = (
                        f"mismatch at cycle {outcome.cycles} ({segment.title}): {name}: "
                        f"expected {expected:#x}, {shown}"
                    )
                    return
                if name in ports:
                    seen[name] = int(bits, 2)
            if cycle.output and cycle.sink_ready:
                received.append(protocol.beat(seen))
            clock.value = 1
            await half
            outcome.cycles += 1
            done += cycle.offered is not None and cycle.ready
            if outcome.cycles % 1024 == 0:
                print(PROGRESS, done, flush=True)


@cocotb.test()
async def every_cycle(dut: Any) -> None:
    outcomes = []
    for job in pickle.loads(Path(JOB).read_bytes()):
        outcomes.append(outcome := Outcome())
        await _run(dut, job, outcome)
        if outcome.mismatch:
            break
    Path(OUTCOME).write_bytes(pickle.dumps(outcomes))
    assert outcome.mismatch is None, outcome.mismatch
