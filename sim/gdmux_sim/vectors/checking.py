"""Holds words that were captured anywhere against a vector set."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import islice, repeat
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from gdmux import InputError
from gdmux.beats import Beat, Port
from gdmux.errors import require_choice, require_range
from gdmux.formats.source import Source
from gdmux.options import with_plain_numbers
from gdmux.tools import Progress, silent
from gdmux_hdl.catalog.behaviour import has_status

from ..captures import verdicts
from ..captures.comparison import compare
from ..captures.readers import (
    FLAG_PLACES,
    NONE,
    OPTIONS,
    RADIXES,
    Capture,
    Seen,
    Wanted,
    Word,
    read_capture,
)
from ..diagnosis.answers import frame_model
from ..diagnosis.finding import Finding, examine
from .sets import VectorSet

MAX_KEPT_LINES = 1000
MAX_EXAMINED_WORDS = 1 << 16


class SkippedLine(NamedTuple):
    file: str
    line: int
    text: str


@dataclass(frozen=True)
class Checked:
    """What `check_capture` found. It is true if the capture passed."""

    passed: bool
    words: int
    """How many the set expects."""
    captured: int
    """How many the capture has, without those that `offset` leaves out."""
    left_out: int
    """How many `offset` leaves out, before and after."""
    differing: int
    """How many of those that both have differ, in the data or in a flag."""
    first: int | None
    """The first word that is wrong, missing or extra, counting from 0."""
    failure: str | None
    """All of that in a sentence, with the diagnosis."""
    diagnosis: str | None
    """One cause of every difference, such as a shift, a reversed order or a wrong carrier."""
    format: str
    """list, log, table, vcd, ila, signaltap, saleae, sigrok, mif, coe or questa."""
    signals: dict[str, str]
    """The file's name for each of data, valid, ready, clock, last, user, err and corrected."""
    unchecked: tuple[str, ...]
    """The core's flags that were not captured: of "last", "error" and "corrected"."""
    skipped: tuple[SkippedLine, ...]
    """The first thousand lines that held no word."""
    skipped_lines: int
    counterexample: dict[str, list[int | None]] | None = None
    """The first wrong frame: its `input`, and the values `expected` and `seen`."""

    def __bool__(self) -> bool:
        return self.passed


def _output(vectors: VectorSet) -> Wanted:
    """The width and the flags of the core's output."""
    port, last = vectors.port("expected"), vectors.entry.behaviour(vectors.options)[-1]
    only_last = port.has_last and not has_status(last)
    has_user = vectors.flagged["expected"] and not only_last
    return Wanted(port.width, port.has_last, 1 + port.count_bits if has_user else 0)


def _unchecked(wanted: Wanted, captured: int) -> tuple[str, ...]:
    roles = {"last": "last", "error": "err", "corrected": "corrected"}
    return tuple(name for name, role in roles.items() if wanted.flag_bits(role) & ~captured)


def _with_names(wanted: Wanted, given: dict[str, str | None]) -> Wanted:
    names = {role: name for role, name in given.items() if name}
    for role in FLAG_PLACES:
        if names.get(role, NONE) != NONE and not wanted.flag_bits(role):
            raise InputError(f"this set's core has no such flag; leave out {OPTIONS[role]}")
    return replace(wanted, names=names)


def _noting(words: Iterator[Seen], kept: list[Word]) -> Iterator[Seen]:
    for seen in islice(words, MAX_EXAMINED_WORDS):
        kept.append(seen[1])
        yield seen
    yield from words


class _Check:
    """One file against one of the set's streams."""

    def __init__(self, vectors: VectorSet, offset: int | None, progress: Progress) -> None:
        self._vectors, self._offset, self._progress = vectors, offset, progress
        self._total = vectors.counts["expected"]
        self._left_out = 0

    def _within(self, words: Iterable[Seen], offset: int) -> Iterator[Seen]:
        for index, seen in enumerate(words):
            if 0 <= index - offset < self._total:
                yield seen
            else:
                self._left_out += 1

    def _examined(self, words: list[Word]) -> Finding | None:
        """The captured words beside the set's inputs. A word with an X is unknown throughout."""
        vectors, i, o = self._vectors, self._vectors.port("input"), self._vectors.port("expected")
        if not frame_model(vectors.entry, vectors.options):
            return None
        pairs = zip(vectors.words("input"), vectors.words("input", flags=True), strict=False)
        frames = len(words) // o.beats_per_frame
        try:
            beats = [Beat.with_flags(*pair) for pair in islice(pairs, frames * i.beats_per_frame)]
        except (InputError, OSError):
            # The verdict needs only the expected words.
            return None
        if not beats or len(beats) % i.beats_per_frame:
            return None
        known = [word if isinstance(word, int) else 0 for word in words]
        unknown = [0 if isinstance(word, int) else -1 for word in words]
        return examine(vectors.entry, vectors.options, o, i.frames_of(beats), known, unknown)

    def _explained(self, result: Checked, words: list[Word]) -> Checked:
        if not (finding := self._examined(words)):
            return result
        if result.diagnosis:
            finding = replace(finding, diagnosis=None)
        elif finding.diagnosis and len(words) < min(result.captured, self._total):
            scope = f"in the first {len(words)} words, {finding.diagnosis}"
            finding = replace(finding, diagnosis=scope)
        return replace(
            result,
            failure=f"{result.failure}{finding.report}",
            diagnosis=result.diagnosis or finding.diagnosis,
            counterexample=finding.counterexample,
        )

    def run(self, capture: Capture, of_flags: bool = False) -> Checked:
        vectors, self._left_out = self._vectors, 0
        seen, kept = read_capture(capture), list[Word]()
        if self._offset is not None:
            seen = self._within(seen, self._offset)
        seen = _noting(seen, kept)

        def expected() -> Iterator[tuple[int, int]]:
            flags = vectors.words("expected", flags=True) if capture.flag_mask else repeat(0)
            words = vectors.words("expected", flags=of_flags)
            return zip(words, flags, strict=bool(capture.flag_mask))

        port = Port((capture.wanted.width,)) if of_flags else vectors.port("expected")
        found = compare(expected, self._total, seen, capture.flag_mask, port, self._progress)
        verdicts.refuse_if_in_doubt(capture, found, self._total, self._offset or 0)
        result = Checked(
            passed=found.first is None,
            words=self._total,
            captured=found.seen,
            left_out=self._left_out,
            differing=found.differing,
            first=found.first,
            failure=verdicts.failure(capture, found, self._total),
            diagnosis=found.diagnosis,
            format=capture.format,
            signals=capture.signals,
            unchecked=_unchecked(capture.wanted, capture.flag_mask),
            skipped=(),
            skipped_lines=0,
        )
        return self._explained(result, kept) if found.differing and not of_flags else result


@with_plain_numbers
def check_capture(
    folder: str | PathLike[str],
    file: str | PathLike[str],
    *,
    flags: str | PathLike[str] | None = None,
    signal: str | None = None,
    valid: str | None = None,
    ready: str | None = None,
    clock: str | None = None,
    last: str | None = None,
    error: str | None = None,
    corrected: str | None = None,
    user: str | None = None,
    radix: str | None = None,
    offset: int | None = None,
    ignore: str | Iterable[str] = (),
    on_skip: Callable[[SkippedLine], None] | None = None,
    progress: Progress = silent,
) -> Checked:
    """Compares captured words with those that a vector set expects, as `gdmux check` does.

    Args:
        folder: the vector set.
        file: a list of words, a log, a memory file, a table or a VCD. "-" is standard input.
        flags: a list of the words' flags, as the set's expected_flags.hex has them.
        signal: the column, wave or label that holds the words. By default the port's own name.
        valid, ready, clock: its qualifiers, likewise. "none" does without, and "!" inverts.
        last, error, corrected: the signals of the core's flags, likewise.
        user: one signal with the error flag in bit 0 and the count above it, as m_axis_tuser.
        radix: "hex", "bin" or "dec", for a file that does not say.
        offset: compare only as many words as the set has, from this one of the capture on.
        ignore: skip the lines that contain this text, or any of these.
        on_skip: is given every skipped line as it is read.
        progress: is given what is being done, how many words are done, and of how many.

    Raises:
        InputError: if the file leaves in doubt whether the words are right. It names the cause,
            and the option that settles it.

    >>> import tempfile
    >>> from gdmux_sim import write_vectors
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     vectors = write_vectors("mux", folder, frames=8)
    ...     capture = Path(folder, "capture.txt")
    ...     size = capture.write_text("00000\\n" + Path(folder, "expected.hex").read_text())
    ...     result = check_capture(folder, capture)
    >>> result.passed, result.diagnosis
    (False, 'the words are right, but shifted: 1 word too many at the start')
    """
    if radix is not None:
        require_choice("the radix", radix, tuple(RADIXES))
    if offset is not None:
        require_range("the offset", offset, 0, 2**62)
    ignore = (ignore,) if isinstance(ignore, str) else tuple(ignore)
    if "" in ignore:
        raise InputError("the text to ignore is empty, and every line has that")
    if flags is not None and str(flags) == str(file) == "-":
        raise InputError("only one of the words and the flags can come from standard input")
    vectors = VectorSet.open(Path(folder))
    kept: list[SkippedLine] = []
    count = 0

    def capture_of(path: str | PathLike[str], wanted: Wanted) -> Capture:
        source = Source(Path(path))

        def skip(line: int, text: str) -> None:
            nonlocal count
            count += 1
            skipped = SkippedLine(str(source), line, text)
            if count <= MAX_KEPT_LINES:
                kept.append(skipped)
            if on_skip:
                on_skip(skipped)

        return Capture(source, replace(wanted, radix=RADIXES.get(radix or ""), ignore=ignore), skip)

    check = _Check(vectors, offset, progress)
    names = {"data": signal, "valid": valid, "ready": ready, "clock": clock}
    names |= {"last": last, "err": error, "corrected": corrected, "user": user}
    capture = capture_of(file, _with_names(_output(vectors), names))
    result = check.run(capture)
    if flags is None and result.passed:
        expected = vectors.words("expected", flags=True)
        verdicts.refuse_if_flags_were_missed(capture, expected, offset or 0)
    if flags is not None and result.passed:
        width = vectors.port("expected").flags_width
        of_flags = check.run(capture_of(flags, Wanted(width)), of_flags=True)
        result = replace(of_flags, format=result.format, signals=result.signals)
    return replace(result, skipped=tuple(kept), skipped_lines=count)
