"""The verdict on what a user's design did."""

from collections.abc import Iterator, Sequence

from gdmux import InputError
from gdmux.beats import Beat
from gdmux.errors import MismatchError
from gdmux.formats.source import counted

from ...diagnosis.finding import Finding, examine
from ...dut.loading import Dut
from .driver import Record, Run


def beats_of(words: Sequence[int], bits: int) -> list[Beat]:
    """Of output words with so many bits of data."""
    return [Beat.with_flags(word % (1 << bits), word >> bits) for word in words]


def _other_faults(
    dut: Dut, seen: Sequence[int], expected: Sequence[int], unknown: Sequence[int]
) -> Iterator[tuple[int, str]]:
    """What can be wrong beside a frame's values, by the frame's number."""
    port, bits = dut.roles.o, dut.roles.width("o")
    spare = ", whose spare bits must be zero," if bits > port.width or port.serial else ""
    fields = {
        f"the output word{spare}": (0, bits),
        "tlast": (bits, 1),
        "the error flag": (bits + 1, 1),
        "the count of corrections": (bits + 2, port.count_bits),
    }
    for number, words in enumerate(zip(seen, expected, unknown, strict=True)):
        if words[0] != words[1] or words[2]:
            for name, (place, size) in fields.items():
                got, due, x = ((word >> place) % (1 << size) for word in words)
                if got != due or x:
                    style = "d" if place else "#x"
                    shown = "unknown (X or Z)" if x else format(got, style)
                    beat = f" on beat {number % port.beats_per_frame}" if port.serial else ""
                    fault = f"the values are right, but{beat} {name} is {shown}, not {due:{style}}"
                    yield number // port.beats_per_frame, fault


def finding_of(
    dut: Dut,
    words: Sequence[int],
    expected: Sequence[int],
    seen: Sequence[int],
    unknown: Sequence[int],
) -> Finding | None:
    """From the words of whole frames, in the form of a `Run`'s."""
    i, o = dut.roles.i, dut.roles.o
    inputs = i.frames_of([Beat(word % (1 << i.width), user=word >> i.width) for word in words])
    faults = list(_other_faults(dut, seen, expected, unknown))
    return examine(dut.entry, dut.options, o, inputs, seen, unknown, faults)


def _finding(dut: Dut, runs: Sequence[Run], record: Record) -> tuple[Finding, int] | None:
    """From the whole frames of all runs; and how many those are."""
    in_beats, out_beats = dut.roles.i.beats_per_frame, dut.roles.o.beats_per_frame
    words, expected, seen = list[int](), list[int](), list[int]()
    for run, given in zip(runs, record.seen, strict=False):
        # A reset may cut a frame short. What came of that frame counts, if it is wrong.
        start, short = len(seen), -len(given) % out_beats
        size = len(given) + short
        words += run.words[: size // out_beats * in_beats]
        expected += run.expected[:size]
        seen += [*given, *run.expected[len(given) : size]]
    if seen == expected and not record.unknown:
        return None
    unknown = [record.unknown.get(number - start, 0) for number in range(len(seen))]
    finding = finding_of(dut, words, expected, seen, unknown)
    return (finding, len(seen) // out_beats) if finding else None


def judge(dut: Dut, runs: Sequence[Run], record: Record) -> None:
    """Raises `MismatchError` if the design is wrong, and `InputError` if it never answered."""
    during = f'in the run "{runs[len(record.seen) - 1].title}"'
    if record.silent:
        reset, advice = dut.roles.described().get("rst"), ""
        if reset:
            other = reset[1:] if reset[0] == "!" else f"!{reset}"
            advice = f". If its reset has the other polarity, give --port 'rst={other}'"
        raise InputError(f"the design never answers: {record.broken}{advice}")
    lines = [f"the design breaks a rule of the stream {during}: {record.broken}"]
    if found := _finding(dut, runs, record):
        finding, frames = found
        verb = "is" if finding.differing == 1 else "are"
        wrong = f"mismatch {during}: {finding.differing} of {counted(frames, 'frame')} {verb} wrong"
        message = "\n".join([*lines[: bool(record.broken)], wrong + finding.report])
        raise MismatchError(message, finding.counterexample, finding.diagnosis)
    if record.broken:
        raise MismatchError(lines[0])
    if dut.latency not in (None, record.latency):
        raise MismatchError(f"the design's latency is {record.latency}, not {dut.latency}")
