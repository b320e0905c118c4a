"""From the words that a design gave, to what is wrong with them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain
from math import log2, prod

import numpy as np

from gdmux.algebra.field import Array
from gdmux.beats import Port
from gdmux_hdl.catalog.entry import Entry
from gdmux_hdl.catalog.options import Options

from . import arithmetic, multiplex, wiring
from .answers import SeenAnswers, frame_model
from .terms import listed

# The first that explains every answer is named. These change most of a frame, so that a few
# frames rule out chance.
_THROUGHOUT = (
    arithmetic.other_parameter,
    arithmetic.not_reduced,
    multiplex.missing_scale,
    multiplex.misplaced_components,
    wiring.reversed_order,
)
_LEAST_BITS = 20
# Almost any single wrong frame fits one of these.
_LOCAL = (
    multiplex.other_components,
    wiring.stuck_outputs,
    wiring.stuck_input,
    multiplex.wrong_carriers,
    multiplex.wrong_despreading,
    multiplex.only_invalid_frames,
)
_LEAST_FRAMES, _LEAST_WRONG = 16, 4


@dataclass(frozen=True)
class Finding:
    frame: int
    """The first that is wrong, from 0."""
    differing: int
    text: str
    """That frame's input, and what is wrong in its answer."""
    counterexample: dict[str, list[int | None]]
    """The same frame's `input`, `expected` and `seen`. A value with an X or a Z in it is None."""
    diagnosis: str | None

    @property
    def report(self) -> str:
        """Lines to follow a message's first."""
        return f"\n  {self.text}" + (f"\n  diagnosis: {self.diagnosis}" if self.diagnosis else "")


def _diagnosis(answers: SeenAnswers) -> str | None:
    if not len(answers.wrong):
        return None
    distinct = len(np.unique(answers.inputs[:4096], axis=0))
    # A small core has too few inputs for the thresholds, and then half of them will do.
    most = 2 * distinct > prod(answers.model.i.limits)
    many = most or (distinct >= _LEAST_FRAMES and len(answers.wrong) >= _LEAST_WRONG)
    bits = distinct * sum(map(log2, answers.port.limits))
    kinds = [wiring.shifted, wiring.undriven] if many else []
    if not answers.unknown.any():
        kinds += _THROUGHOUT if most or bits >= _LEAST_BITS else ()
        kinds += _LOCAL if many else ()
    return next(chain.from_iterable(kind(answers) for kind in kinds), None)


def _differences(answers: SeenAnswers, row: int) -> str:
    side, parts = answers.o, []

    def shown(place: int, value: int) -> str:
        return side.value(place, value) + (f" ({value:#x})" if side.are_elements else "")

    for place in np.flatnonzero(answers.differs[row]).tolist():
        seen, expected = (int(frames[row, place]) for frames in (answers.seen, answers.expected))
        got = "unknown (X or Z)" if answers.unknown[row, place] else shown(place, seen)
        parts.append(f"{side.names[place]} is {got}, and should be {shown(place, expected)}")
    return listed(parts, 4, "; ")


def examine(
    entry: Entry,
    options: Options,
    port: Port,
    inputs: Array,
    words: Sequence[int],
    unknown: Sequence[int] = (),
    faults: Sequence[tuple[int, str]] = (),
) -> Finding | None:
    """None if the `words`, which crossed `port`, hold the right values for the frames `inputs`.

    `unknown` has a mask of each word's X and Z bits. `faults` are the numbers of frames that are
    wrong in some other way, each with that in words. A last frame that is not whole is left out.
    """
    count = min(len(inputs), len(words) // port.beats_per_frame)
    if (model := frame_model(entry, options)) is None or not count:
        return None

    def frames(carrier: Port, words: Sequence[int]) -> Array:
        within = [word % (1 << port.width) for word in words[: count * port.beats_per_frame]]
        return carrier.frames(within).astype(int)

    seen = frames(port, words)
    masks = frames(replace(port, p=2), unknown) if any(unknown) else np.zeros_like(seen)
    answers = SeenAnswers(entry, options, model, inputs[:count].astype(int), seen, masks)
    if len(answers.wrong):
        row, differing = int(answers.wrong[0]), len(answers.wrong)
        what = _differences(answers, row)
    elif faults:
        (row, what), differing = faults[0], len(dict(faults))
    else:
        return None
    example = {
        "input": [None if value < 0 else value for value in answers.inputs[row].tolist()],
        "expected": answers.expected[row].tolist(),
        "seen": [None if x else v for v, x in zip(seen[row].tolist(), masks[row], strict=True)],
    }
    text = f"for {answers.i.frame(answers.inputs[row])}\n  {what}"
    return Finding(row, differing, text, example, _diagnosis(answers))
