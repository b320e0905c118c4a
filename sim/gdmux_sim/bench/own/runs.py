"""What a user's design is put through."""

from collections.abc import Iterator, Sequence

import numpy as np

from gdmux.algebra.field import Array
from gdmux.beats import Beat
from gdmux.digits import from_digits
from gdmux_hdl.catalog.behaviour import answer

from ...dut.loading import Dut
from .. import scenarios
from ..cycles import Traffic
from .driver import Plan, Run

_FIRST_FRAMES = 64
_MOST_BASIS_BEATS, _FURTHER_BEATS = 4096, 1024
# Resets come at each clock up to this many after a frame has gone in.
_RESET_SPAN = 8


def run_of(
    dut: Dut,
    title: str,
    beats: Sequence[Beat],
    traffic: Traffic | None = None,
    cut: int | None = None,
) -> Run:
    roles, out_bits = dut.roles, dut.roles.width("o")
    words = [beat.data | (beat.user << roles.i.width) for beat in beats]
    mask = (roles.status_mask << 1) | 1
    answers = answer(dut.entry.behaviour(dut.options), beats)
    expected = [beat.data | ((beat.flags & mask) << out_bits) for beat in answers]
    return Run(title, words, expected, traffic or Traffic(), cut)


def first_frames(dut: Dut, count: int, seed: int) -> Array:
    """Each input digit alone, which gives the plainest counterexample, and then random frames."""
    port, rng = dut.roles.i, np.random.default_rng(seed)
    frames = dut.entry.stimulus(dut.options, port, rng, max(count, _FIRST_FRAMES))
    if (digits := sum(port.digits)) * port.beats_per_frame > _MOST_BASIS_BEATS:
        return frames
    return np.vstack([from_digits(np.eye(digits, dtype=int), port.p, port.digits), frames])


def standard(dut: Dut, frames: int, seed: int) -> Iterator[Run]:
    """As much of our own cores' traffic as the design has ports for."""
    roles = dut.roles
    yield run_of(dut, "a steady flow", roles.i.beats(first_frames(dut, frames, seed)))
    if not roles.is_stream:
        return
    span = roles.o.beats_per_frame + _RESET_SPAN
    for segment in scenarios.standard(dut.entry, dut.options, span, frames, seed):
        traffic = segment.traffic
        if not roles.can_stall:
            if traffic.wait_for_valid or (traffic.stall and segment.cut is None):
                continue
            every = traffic.pause_every and (traffic.pause_every[0], 0)
            traffic = Traffic(traffic.idle, pause_every=every)
        # What our cores make of a pattern that is no digit is no part of the paper.
        no_digits = roles.i.invalid_encodings([beat.data for beat in segment.beats]).any()
        if not no_digits and (segment.cut is None or "rst" in roles):
            yield run_of(dut, segment.title, segment.beats, traffic, segment.cut)


def further(dut: Dut, seed: int) -> list[Beat]:
    """More random frames, for a design with too many inputs to try them all."""
    i, o = dut.roles.i, dut.roles.o
    count = -(-_FURTHER_BEATS // max(i.beats_per_frame, o.beats_per_frame))
    return i.beats(dut.entry.stimulus(dut.options, i, np.random.default_rng([seed, 1]), count))


def plan_of(dut: Dut, runs: Sequence[Run], latency: int | None, seed: int) -> Plan:
    roles, inputs = dut.roles, dut.adapter.inputs
    return Plan(
        runs,
        in_bits=inputs["s_axis_tdata"] + inputs["s_axis_tuser"],
        out_bits=roles.width("o") + 1,
        beats=(roles.i.beats_per_frame, roles.o.beats_per_frame),
        is_stream=roles.is_stream,
        has_reset="rst" in roles,
        one_at_a_time=roles.one_at_a_time,
        latency=latency,
        seed=seed,
    )
