"""The segments that a core is put through."""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from gdmux.beats import Beat, Port
from gdmux_hdl.catalog.behaviour import trace
from gdmux_hdl.catalog.entry import Entry
from gdmux_hdl.catalog.options import Options
from gdmux_hdl.catalog.stimulus import with_invalid_encodings

from .cycles import Segment, Traffic

_MOST_POSITIONS = 32


def segment(
    entry: Entry,
    options: Options,
    title: str,
    beats: Sequence[Beat],
    traffic: Traffic | None = None,
    cut: int | None = None,
) -> Segment:
    steps = trace(entry.behaviour(options), beats)
    return Segment(title, beats, steps, traffic or Traffic(), options.level or 0, cut)


def _misplaced_lasts(port: Port, beats: list[Beat], positions: Sequence[int]) -> list[Beat]:
    """Frames cut short, with a `last` too many, with none, and too long; good ones in between."""
    size = port.beats_per_frame
    good, other = beats[:size], beats[size : 2 * size]
    without_last = [beat._replace(last=False) for beat in other]
    result = [*without_last, *good, *without_last, other[-1], *good]
    for position in positions:
        short = [*other[:position], other[position]._replace(last=True)]
        result += [*short, *good, *short, *other[position + 1 :], *good]
    return result


def standard(
    entry: Entry, options: Options, latency: int, frames: int, seed: int
) -> Iterator[Segment]:
    """Every kind of traffic with `frames` frames each, then resets and a misplaced `last`.

    A core that needs more frames to reach its working state gets one run of those too.
    """
    rng = np.random.default_rng(seed)
    chain = entry.behaviour(options)
    i, o = chain[0].i, chain[-1].o
    if entry.scenarios:
        for title, clocks in entry.scenarios(options, i, rng, frames):
            yield segment(entry, options, title, i.beats(clocks))
        return

    def fresh(count: int) -> list[Beat]:
        return i.beats(entry.stimulus(options, i, rng, count))

    def some(count: int) -> list[int]:
        return sorted(rng.permutation(count)[: min(frames, _MOST_POSITIONS)].tolist())

    for idle, stall in product((0.0, 0.3, 0.8), repeat=2):
        title = f"source idle {idle:.0%}, sink stalled {stall:.0%}"
        yield segment(entry, options, title, fresh(frames), Traffic(idle, stall))
    waiting = Traffic(wait_for_valid=True)
    yield segment(entry, options, "ready waits for valid", fresh(frames), waiting)
    # One beat more than a frame, so the pause walks through every position.
    walking = Traffic(pause_every=(i.beats_per_frame + 1, o.beats_per_frame + 1))
    yield segment(entry, options, "a pause at each position", fresh(frames), walking)
    period = max(part.period for part in chain)
    for cut in some(period + latency + 1):
        traffic = Traffic(stall=0.5 * (cut % 2))
        yield segment(entry, options, f"reset after {cut} clocks", fresh(3), traffic, cut)
    if i.has_last:
        beats = _misplaced_lasts(i, fresh(2), some(i.beats_per_frame - 1))
        yield segment(entry, options, "a misplaced last", beats, Traffic(0.1, 0.1))
    if i.has_invalid_encodings:
        beats = with_invalid_encodings(i, fresh(frames), rng)
        yield segment(entry, options, "patterns that are no digit", beats, Traffic(0.1, 0.1))
    if "level" in entry.uses:
        for level in (0, 2**options.level_bits - 1, int(rng.integers(2**options.level_bits))):
            yield segment(entry, options.replace(level=level), f"level {level}", fresh(frames))
    if (working := entry.working_frames(options)) > frames:
        yield segment(entry, options, "a long run", fresh(working), Traffic(0.1, 0.3))
    yield segment(entry, options, "after the resets", fresh(2))
