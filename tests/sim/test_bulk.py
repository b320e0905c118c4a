"""Blocks of words are the model's beats, and cross the Verilog unchanged."""

import numpy as np
import pytest

from faults import wrapped
from gdmux import GdmuxError, InputError
from gdmux.beats import Port, erase
from gdmux_hdl.catalog.behaviour import answer
from gdmux_hdl.catalog.table import CORES
from gdmux_sim.simulators import packing
from gdmux_sim.simulators.bulk import BulkRunner, push
from gdmux_sim.vectors.generation import expected_block
from gdmux_sim.vectors.stimulus import random_frames
from support import exported, needs_icarus


@pytest.mark.parametrize("serial", [False, True])
@pytest.mark.parametrize("erasable", [False, True])
@pytest.mark.parametrize("widths", [(1,), (1,) * 9, (4, 2, 4), (10,) * 70])
def test_blocks_hold_a_ports_beats(widths, erasable, serial):
    rng = np.random.default_rng(0)
    port = Port(widths, serial, serial, erasable, count_bits=0 if erasable else 9)
    values = rng.integers(0, 1 << np.array(widths), (20, len(widths)))
    frames = erase(values, rng.random(values.shape) < 0.3) if erasable else values
    status = None if erasable else rng.integers(0, 1024, 20)
    block, beats = packing.of_frames(port, frames, status), port.beats(frames, status)
    assert packing.to_beats(block) == beats
    assert np.array_equal(packing.to_frames(port, block.data), values)
    digits = (port.width + 3) // 4
    text = "".join(f"{beat.data:0{digits}x}\n" for beat in beats)
    assert packing.hex_text(block.data, digits).decode() == text


@pytest.mark.parametrize("name", CORES)
def test_vectors_made_in_blocks_are_the_step_models(name):
    entry = CORES[name]
    for values in [{"arch": "parallel"}, {"arch": "serial"}] if "arch" in entry.uses else [{}]:
        options = entry.options(values)
        chain = entry.behaviour(options)
        (frames,) = random_frames(entry, options, 30, 0)
        # A vector set does not hold the receiver's `trusted`.
        stored = [beat._replace(trusted=None) for beat in answer(chain, chain[0].i.beats(frames))]
        assert packing.to_beats(expected_block(chain, frames)) == stored


@pytest.mark.parametrize(
    ("interface", "arch", "simulator", "count"),
    [
        pytest.param("bare", "parallel", "icarus", 50, marks=needs_icarus),
        pytest.param("axis", "serial", "icarus", 50, marks=needs_icarus),
        pytest.param("axis", "parallel", "verilator", 150_000, marks=pytest.mark.slow),
    ],
)
def test_push_gives_frames_and_flags(interface, arch, simulator, count):
    core = exported("demux", interface, arch=arch)
    line = np.concatenate(list(random_frames(core.entry, core.options, count, 0)))
    users, error = core.options.scheme.decode(line)
    pushed = push(core, line, simulator)
    assert np.array_equal(pushed.frames, users)
    assert np.array_equal(pushed.error, error)
    assert 0 < error.sum() < count


@needs_icarus
@pytest.mark.parametrize(
    ("port", "value", "message"),
    [("m_axis_tdata", "8'bx", "unknown bits"), ("m_axis_tvalid", "0", "after 0 of 3 beats")],
)
def test_a_broken_core_gives_no_words(port, value, message):
    core = wrapped(exported("squarer"), f"assign {port} = {value};", **{port: ""})
    block = packing.of_frames(core.i, np.ones((3, 1), int))
    with pytest.raises(GdmuxError, match=message):
        list(BulkRunner(core.design, "icarus").blocks([block], 3, patience=20))


@needs_icarus
def test_the_sources_error_reaches_the_reader():
    def source():
        raise InputError("unreadable")
        yield

    with pytest.raises(InputError, match="unreadable"):
        list(BulkRunner(exported("squarer").design, "icarus").blocks(source(), 1, patience=20))


@needs_icarus
def test_a_core_that_takes_nothing_is_blamed_and_not_the_pipe():
    body = "assign s_axis_tready = 0;"
    core = wrapped(exported("squarer"), body, s_axis_tready="", s_axis_tvalid="1'b0")
    block = packing.of_frames(core.i, np.ones((100_000, 1), int))
    with pytest.raises(GdmuxError, match="stopped after 0 of 100000"):
        list(BulkRunner(core.design, "icarus").blocks([block], 100_000, patience=20))
