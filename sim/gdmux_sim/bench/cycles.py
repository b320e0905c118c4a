"""The cycle model: what a core's ports must show on every clock, under any traffic."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from random import Random
from typing import TYPE_CHECKING, NamedTuple

from gdmux.beats import Beat, Step

# The simulator imports this module, and would spend half a second on Amaranth.
if TYPE_CHECKING:
    from gdmux_hdl.verilog.export import Export

_IDLE = Step(False, None)


@dataclass(frozen=True)
class Traffic:
    """How the source and the sink hold back."""

    idle: float = 0.0
    stall: float = 0.0
    wait_for_valid: bool = False
    """The sink raises ready only after it has seen valid, so every beat is stalled."""
    pause_every: tuple[int, int] | None = None
    """Source and sink pause at every so many beats of theirs."""


@dataclass(frozen=True)
class Segment:
    """The run from one reset to the next."""

    title: str
    beats: Sequence[Beat]
    steps: Sequence[Sequence[Step]]
    """For each engine, as the golden model gives them."""
    traffic: Traffic
    level: int
    cut: int | None = None
    """The clock on which reset comes, whatever is under way."""


class Cycle(NamedTuple):
    reset: bool
    offered: Beat | None
    sink_ready: bool
    ready: bool
    output: Beat | None
    locked: bool
    readings: tuple[int, ...] = ()


class _Engine:
    """A pipeline of steps, which stands still while its output is stalled."""

    def __init__(self, steps: Sequence[Step], depth: int) -> None:
        self._steps = iter(steps)
        self._next = next(self._steps, None)
        self._pipeline = deque([_IDLE] * depth, depth)
        self._leaving: deque[Beat] = deque()
        self.locked = False
        self.readings: tuple[int, ...] = ()

    def output(self, offered: bool = False) -> Beat | None:
        """Only a combinational engine's depends on whether it is `offered` a beat."""
        if not self._pipeline:
            return self._next.gives if self._next and offered else None
        return self._leaving[0] if self._leaving else None

    @property
    def wants(self) -> bool:
        return self._next is None or self._next.takes

    @property
    def finished(self) -> bool:
        empty = not self._leaving and all(step is _IDLE for step in self._pipeline)
        return self._next is None and empty

    def advance(self, offered: bool) -> None:
        if self._leaving:
            self._leaving.popleft()
        if self._next and (offered or not self._next.takes):
            self._pipeline.appendleft(self._next)
            self._next = next(self._steps, None)
        else:
            self._pipeline.appendleft(_IDLE)
        if self._pipeline and (step := self._pipeline[-1]) is not _IDLE:
            self.locked, self.readings = step.locked, step.readings
            if step.gives:
                self._leaving += (step.gives, *step.then)


class Pacer:
    """One end's hesitation: at random, and for two clocks at every `every`-th beat."""

    def __init__(self, chance: float, every: int, rng: Random) -> None:
        self._chance, self._every, self._rng = chance, every, rng
        self._pause = self.beats = 0

    def willing(self) -> bool:
        return not self._pause and (not self._chance or self._rng.random() >= self._chance)

    def kept_waiting(self) -> None:
        """A pause counts only while the core notices it."""
        self._pause = max(self._pause - 1, 0)

    def moved(self) -> None:
        self.beats += 1
        if self._every and self.beats % self._every == 0:
            self._pause = 2


@dataclass(frozen=True)
class Timing:
    """All that the model takes from the hardware: how deep each engine is, and how it stalls."""

    depths: Sequence[int]
    skid_buffer: bool
    source: bool
    """Whether it has no input."""

    @classmethod
    def of(cls, core: "Export") -> "Timing":
        return cls(core.depths, core.skid_buffer, not core.i.width)


def predict(segment: Segment, timing: Timing, rng: Random) -> Iterator[Cycle]:
    """Every clock of the segment, ending with that of the reset."""
    depths, source = timing.depths, timing.source
    engines = [_Engine(steps, depth) for steps, depth in zip(segment.steps, depths, strict=True)]
    caught: Beat | None = None
    traffic, beats = segment.traffic, segment.beats
    every = (not source and traffic.pause_every) or (0, 0)
    sender = Pacer(0 if source else traffic.idle, every[0], rng)
    sink = Pacer(traffic.stall, every[1], rng)
    offered, seen = None, False
    # A repeated beat would come out in these clocks, after all is done.
    linger = sum(depths) + 2
    for clock in count():
        if not offered and sender.beats < len(beats) and sender.willing():
            offered = beats[sender.beats]
        output = caught or engines[-1].output(offered is not None)
        sink_ready = seen if traffic.wait_for_valid else sink.willing()
        taken = sink_ready and output is not None
        seen = output is not None and not taken
        if taken:
            sink.moved()
        elif output:
            sink.kept_waiting()
        if sender.beats == len(beats) and not caught and all(engine.finished for engine in engines):
            linger -= 1
        reset = clock == segment.cut or not linger or (source and sink.beats == len(beats))

        locked, readings = any(engine.locked for engine in engines), engines[-1].readings
        ready = sink_ready
        for number in reversed(range(len(engines))):
            engine = engines[number]
            fed = (engines[number - 1].output() if number else offered) is not None
            moves = caught is None if timing.skid_buffer else ready or engine.output(fed) is None
            ready = moves and engine.wants
            if moves:
                engine.advance(fed)
        caught = output if timing.skid_buffer and not taken else None
        yield Cycle(reset, offered, sink_ready, ready, output, locked, readings)
        if reset:
            return
        if offered and ready:
            offered = None
            sender.moved()
        elif ready:
            sender.kept_waiting()
