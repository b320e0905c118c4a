"""Drives a user's design clock by clock, finds its latency, and holds it to the handshake's rules.

It knows no simulator: it yields the inputs of a clock, and is sent that clock's outputs.
"""

from collections import Counter
from collections.abc import Generator, Sequence
from dataclasses import dataclass, field
from itertools import chain, count, repeat
from random import Random
from typing import NamedTuple, TypeVar

from ..cycles import Pacer, Traffic

FOUND_LATENCY = 64
"""The longest fixed latency that is found without being told."""
PATIENCE = 1000
"""The clocks for which a stream may stand still, beside those that its frames' length explains."""

_RESET_CLOCKS, _PROBES, _LINGER = 4, 8, 8
_UNKNOWN = str.maketrans("01xzXZ", "001111")
_KNOWN = str.maketrans("xzXZ", "0000")


class Drive(NamedTuple):
    word: int = 0
    """The data, and above it the erasures."""
    valid: bool = False
    ready: bool = False
    reset: bool = False
    expected: int = 0
    """The output word that is due, for the waves."""


Sensed = tuple[str, str, str]
"""s_axis_tready, m_axis_tvalid and the output word, as strings of 0, 1, X and Z."""

_T = TypeVar("_T")
Clocks = Generator[Drive, Sensed, _T]


class Run(NamedTuple):
    """From one reset to the next."""

    title: str
    words: Sequence[int]
    expected: Sequence[int]
    """The data, then tlast, then tuser."""
    traffic: Traffic = Traffic()
    cut: int | None = None
    """The clock on which reset comes, whatever is under way."""


@dataclass(frozen=True)
class Plan:
    runs: Sequence[Run]
    in_bits: int
    """Of an input word."""
    out_bits: int
    """Of an output word, without its tuser."""
    beats: tuple[int, int]
    """Of a frame going in, and of one coming out."""
    is_stream: bool
    has_reset: bool
    one_at_a_time: bool
    latency: int | None
    """Of a design that is no stream, if it is known."""
    seed: int


@dataclass
class Record:
    """What came of a plan. It ends with the first run that went wrong."""

    latency: int | None = None
    cycles: int = 0
    seen: list[list[int]] = field(default_factory=list)
    """The output words of each run."""
    unknown: dict[int, int] = field(default_factory=dict)
    """By its place in the last run, the X and Z bits of each word that has some."""
    broken: str | None = None
    """The rule that the design broke."""
    silent: bool = False
    """Whether that was to give no answer at all."""
    seconds: float = 0.0


class Driver:
    def __init__(self, plan: Plan) -> None:
        self._plan, self._rng = plan, Random(plan.seed)
        self.record = Record(plan.latency)

    def clocks(self) -> Clocks[None]:
        plan, record = self._plan, self.record
        # Without a reset, a pipeline's valid bits are known only once they have been flushed.
        for _ in range(_RESET_CLOCKS if plan.has_reset else FOUND_LATENCY * plan.is_stream):
            yield Drive(ready=True, reset=True)
        if not plan.is_stream and record.latency is None:
            record.latency = yield from self._step_response(plan.runs[0].words[-_PROBES:])
        # AXI4-Stream leaves the clock after a reset idle.
        quiet = 1
        for run in plan.runs:
            record.seen.append(seen := list[int]())
            if plan.is_stream:
                record.broken = yield from self._stream(run, quiet)
                # What has survived a reset would come out in this time.
                quiet = 1 if run.cut is None else 1 + (record.latency or 0)
            else:
                yield from self._pipeline(run, record.latency or 0)
            if record.broken or record.unknown or seen != run.expected[: len(seen)]:
                return

    def _step_response(self, words: Sequence[int]) -> Clocks[int]:
        """The commonest delay from a new input to an output bit's change. It asks nothing of the
        answers, so a wrong design has a latency too."""
        delays, before = Counter[int](), ""
        for word in words:
            changed = set[int]()
            for clock in range(FOUND_LATENCY + 1):
                _, _, bits = yield Drive(word, True, True)
                if before and bits != before:
                    moved = {k for k, bit in enumerate(bits) if bit != before[k]}
                    delays[clock] += len(moved - changed)
                    changed |= moved
                before = before and bits
            before = bits
        return max(delays, key=lambda clock: delays[clock], default=0)

    def _keep(self, bits: str) -> None:
        seen, plan = self.record.seen[-1], self._plan
        # tuser counts only on a frame's last beat.
        if (len(seen) + 1) % plan.beats[1]:
            bits = bits[-plan.out_bits :]
        if bits.strip("01"):
            self.record.unknown[len(seen)] = int(bits.translate(_UNKNOWN), 2)
            bits = bits.translate(_KNOWN)
        seen.append(int(bits, 2))

    def _pipeline(self, run: Run, latency: int) -> Clocks[None]:
        words, due = chain(run.words, repeat(0, latency)), chain(repeat(0, latency), run.expected)
        for clock, (word, expected) in enumerate(zip(words, due, strict=True)):
            _, _, bits = yield Drive(word, True, True, False, expected)
            if clock >= latency:
                self._keep(bits)

    def _stream(self, run: Run, quiet: int) -> Clocks[str | None]:
        """Offers nothing for `quiet` clocks. Gives the rule that the design broke, if it did."""
        plan, record, rng, traffic = self._plan, self.record, self._rng, run.traffic
        (in_beats, out_beats), seen, total = plan.beats, record.seen[-1], len(run.expected)
        every = traffic.pause_every or (0, 0)
        source, sink = Pacer(traffic.idle, every[0], rng), Pacer(traffic.stall, every[1], rng)
        patience = PATIENCE + 20 * (in_beats + out_beats) + (plan.latency or 0) + quiet
        word, offered, began, stalled = 0, False, None, None
        linger, still = _LINGER + (record.latency or 0), 0
        for clock in count():
            if clock - quiet == run.cut or not linger:
                break
            may_send = clock >= quiet and source.beats < len(run.words)
            busy = plan.one_at_a_time and len(seen) < source.beats // in_beats * out_beats
            if not offered and not busy:
                offered = may_send and source.willing()
                word = run.words[source.beats] if offered else rng.getrandbits(plan.in_bits)
            ready = stalled is not None if traffic.wait_for_valid else sink.willing()
            expected = run.expected[len(seen)] if len(seen) < total else 0
            takes, valid, bits = yield Drive(word, offered, ready, False, expected)

            if takes not in "01" or valid not in "01":
                return f"its {'valid' if valid not in '01' else 'ready'} is unknown (X or Z)"
            if stalled is not None and (valid, bits) != ("1", stalled):
                what = "the output changed" if valid == "1" else "valid fell"
                return f"{what} while a beat was waiting for ready"
            if valid == "1":
                frames_begun = -(-(source.beats + offered) // in_beats)
                if len(seen) >= frames_begun * out_beats:
                    return "a beat came out that no input since the reset accounts for"
                if record.latency is None:
                    # A design may answer a beat before it takes it, and then its offer counts.
                    record.latency = clock - (quiet if began is None else began)
            stalled, still = bits if valid == "1" and not ready else None, still + 1
            if stalled is not None:
                sink.kept_waiting()
            elif valid == "1":
                self._keep(bits)
                sink.moved()
                still = 0
            if offered and takes == "1":
                began = clock if began is None else began
                source.moved()
                offered, still = False, 0
            elif not offered:
                source.kept_waiting()
            linger -= len(seen) == total and source.beats == len(run.words)
            if still > patience:
                record.silent = not any(record.seen)
                waits = ", and valid must not wait for ready" if traffic.wait_for_valid else ""
                return (
                    f"it took {source.beats} of {len(run.words)} beats and gave {len(seen)} of "
                    f"{total}, and then nothing moved for {patience} clocks{waits}"
                )
        if plan.has_reset:
            yield Drive(reset=True)
        return None
