# amaranth: UnusedElaboratable=no
"""Dumps that Amaranth's simulator makes of the cores are read with no flags."""

import random
import re
from pathlib import Path

import pytest
from amaranth.hdl import ClockDomain, Module, Value
from amaranth.lib import wiring
from amaranth.sim import Simulator

from gdmux import InputError
from gdmux_hdl.catalog.table import CORES as CATALOG
from gdmux_sim import check_capture, write_vectors
from gdmux_sim.vectors.sets import VectorSet


class Wrapper(wiring.Component):
    """A user's module around a core, in which the flag `stuck` never rises."""

    def __init__(self, core, stuck=None):
        self.core, self.stuck = core, stuck
        super().__init__(dict(core.signature.members))

    def elaborate(self, platform):
        m = Module()
        m.submodules.core = self.core
        wiring.connect(m, wiring.flipped(self), self.core)
        if self.stuck:
            flag = self.o.payload.last if self.stuck == "last" else getattr(self, self.stuck)
            m.d.comb += flag.eq(0)
        return m


def dump(core, vectors, *others):
    """Runs the set through the core, with a source that idles and a sink that stalls."""
    m = Module()
    m.domains.sync = ClockDomain()
    m.submodules.dut = core
    m.submodules += others
    rng, width = random.Random(1), vectors.port("input").width

    async def source(context):
        if hasattr(core, "level"):
            context.set(core.level, vectors.options.level or 0)
        for beat in vectors.beats("input", 1000):
            context.set(Value.cast(core.i.payload), beat.data | beat.last << width)
            context.set(core.i.valid, 1)
            if hasattr(core, "erased"):
                context.set(core.erased, beat.user)
            await context.tick().until(core.i.ready)
            context.set(core.i.valid, 0)
            if rng.random() < 0.3:
                await context.tick()

    async def sink(context):
        taken = 0
        while taken < vectors.counts["expected"]:
            context.set(core.o.ready, ready := rng.random() < 0.6)
            *_, valid = await context.tick().sample(core.o.valid)
            taken += valid and ready

    simulator = Simulator(m)
    simulator.add_clock(1e-6)
    if hasattr(core, "i"):
        simulator.add_testbench(source, background=True)
    simulator.add_testbench(sink)
    with simulator.write_vcd("dump.vcd"):
        simulator.run()


@pytest.fixture
def build(tmp_path, monkeypatch):
    """A core, and its vector set in the folder "set"."""
    monkeypatch.chdir(tmp_path)

    def run(name, frames=12, **options):
        write_vectors(name, "set", frames=frames, **options)
        vectors = VectorSet.open(Path("set"))
        return vectors.entry.build(vectors.options), vectors

    return run


CORES = {
    "parallel": ("demux", {"users": 7}, ["error"]),
    "serial": ("frobenius", {"users": 7, "arch": "serial"}, ["last"]),
    "guarded": ("demux", {"users": 7, "guard": 2}, ["error", "corrected"]),
    "decoder": ("rs_decoder", {"n": 6, "k": 2}, ["last", "error", "corrected"]),
}


def marks(kind):
    """The cores that correct take far longer to build, and to simulate in Python."""
    return [pytest.mark.slow] if "corrected" in CORES[kind][2] else []


@pytest.mark.parametrize("kind", [pytest.param(kind, marks=marks(kind)) for kind in CORES])
def test_a_core_passes_with_all_its_flags_compared(build, kind):
    name, options, _ = CORES[kind]
    dump(*build(name, **options))
    result = check_capture("set", "dump.vcd")
    assert (result.passed, result.unchecked) == (True, ()), result.failure
    assert {name.split(".")[2] for role, name in result.signals.items()} == {"dut"}


@pytest.mark.parametrize(
    ("kind", "stuck"),
    [pytest.param(kind, flag, marks=marks(kind)) for kind in CORES for flag in CORES[kind][2]],
)
def test_a_stuck_flag_fails(build, kind, stuck):
    name, options, _ = CORES[kind]
    core, vectors = build(name, **options)
    dump(Wrapper(core, stuck), vectors)
    failure = check_capture("set", "dump.vcd").failure
    assert re.search(f"the data is right.*expected.*{stuck} [1-9].*seen.*{stuck} 0", failure)
    assert check_capture("set", "dump.vcd", **{stuck: "none"}).unchecked == (stuck,)


def test_every_spelling_of_a_struct_payload(build):
    dump(*build("frobenius", users=7, arch="serial"))
    text = Path("dump.vcd").read_text()
    no_fields = re.sub(r"\$var .*payload\S*\.(data|last) \$end\n", "", text)
    only_fields = re.sub(r"\$var .*payload(\$\d+)? \$end\n", "", text)
    as_members = re.sub(r"\\(._+payload)(\$\d+)?\.(data|last)", r"\1__\3\2", only_fields)
    for variant, signal in [
        (text, "dut.o__payload"),
        (text, "dut.o__payload.data"),
        (text, "dut.o__payload[2:0]"),
        (no_fields, None),
        (only_fields, None),
        (as_members, None),
    ]:
        Path("variant.vcd").write_text(variant)
        result = check_capture("set", "variant.vcd", signal=signal)
        assert (result.passed, result.unchecked) == (True, ()), (signal, result.failure)


def test_two_cores_are_told_apart_by_their_path(build):
    idle, _ = build("demux", users=7)
    dump(*build("demux", users=7), idle)
    with pytest.raises(InputError, match="differ; give --signal with the whole path"):
        check_capture("set", "dump.vcd")
    result = check_capture("set", "dump.vcd", signal="dut.o__payload")
    assert (result.passed, result.signals["err"]) == (True, "bench.top.dut.error")


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in CATALOG if not CATALOG[name].scenarios])
def test_every_core_of_the_catalog(build, name):
    dump(*build(name, frames=6))
    result = check_capture("set", "dump.vcd")
    assert (result.passed, result.unchecked) == (True, ()), result.failure
