"""Erasure flags, counts and each kind of stalling, on a core made for the purpose."""

from dataclasses import replace

import numpy as np
import pytest
from amaranth.hdl import Cat, Module, Mux
from amaranth.lib.wiring import In, Out

from faults import wrapped
from gdmux import GdmuxError, InputError
from gdmux.beats import Port, erase
from gdmux_hdl.catalog.behaviour import Slotted
from gdmux_hdl.catalog.table import CORES
from gdmux_hdl.flow.core import Block, Core
from gdmux_hdl.flow.logic import delay
from gdmux_hdl.verilog.export import export
from gdmux_sim.bench.subject import Subject
from gdmux_sim.vectors import bundle
from support import icarus, needs_icarus, slowly


class Blanker(Block):
    """Zeroes the erased ones of two symbols, and counts them."""

    def __init__(self, stages):
        super().__init__(8, 8, stages, erased=In(2), error=Out(1), corrected=Out(2))

    def elaborate(self, platform):
        m = Module()
        kept = [Mux(self.erased[n], 0, self.i.word_select(n, 4)) for n in range(2)]
        result = Cat(*kept, self.erased.all(), self.erased[0] + self.erased[1])
        m.d.comb += Cat(self.o, self.error, self.corrected).eq(delay(m, result, self.latency, "r"))
        return m


def blanker(stages, skid=True, interface="axis"):
    model = Slotted(
        lambda frames: np.maximum(frames, 0),
        Port((4, 4), erasable=True),
        Port((4, 4), count_bits=2),
        status=lambda frames: (frames < 0).all(axis=1) + 2 * (frames < 0).sum(axis=1),
    )
    entry = replace(
        CORES["squarer"],
        build=lambda options: Core(Blanker(stages), skid=skid),
        behaviour=lambda options: [model],
        stimulus=lambda options, port, rng, count: erase(
            rng.integers(0, 16, (count, 2)), rng.random((count, 2)) < 0.4
        ),
    )
    return export(entry, entry.options({}), interface)


@pytest.mark.parametrize(("stages", "skid"), [(0, True), *slowly((2, True), (2, False))])
def test_the_bench_follows_each_kind_of_stalling(stages, skid):
    core = blanker(stages, skid)
    assert core.skid_buffer == (skid and stages > 0)
    subject = Subject(core)
    outcome = subject.run(subject.standard(10))
    assert {beat.user for beats in outcome.beats for beat in beats} == {0, 2, 5}


@pytest.mark.slow
def test_the_bench_fails_on_a_wrong_count():
    body = "wire [2:0] user; assign m_axis_tuser = user & 3;"
    subject = Subject(wrapped(blanker(1), body, m_axis_tuser="user"))
    with pytest.raises(GdmuxError, match="m_axis_tuser: expected 0x5, seen 0x1"):
        subject.run(subject.standard(10))


@needs_icarus
@pytest.mark.parametrize(("stages", "interface"), [(0, "bare"), (2, "bare"), (1, "axis")])
def test_the_plain_bench_gives_marks_and_compares_counts(stages, interface, tmp_path):
    bundle.write(blanker(stages, interface=interface), tmp_path)
    sources = "gdmux_squarer_tb.v", "gdmux_squarer.v"
    assert icarus(tmp_path, *sources).stdout.startswith("PASS: 64 words")
    flags = tmp_path / "gdmux_squarer_vectors/expected_flags.hex"
    flags.write_text(flags.read_text().replace("a", "2"))
    assert "FAIL: word" in icarus(tmp_path, *sources).stdout


def test_a_combinational_export_needs_the_bare_interface(tmp_path):
    with pytest.raises(InputError, match="needs --interface bare"):
        bundle.write(blanker(0), tmp_path)
