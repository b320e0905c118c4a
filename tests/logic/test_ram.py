"""Delay lines in RAM: checked by the bench and the proofs as registers are."""

import re
from dataclasses import replace

import pytest

from gdmux import BCH, Field, GdmuxError, InputError, ReedSolomon, Scheme
from gdmux_hdl import Mux, RSDecoder, Squarer
from gdmux_hdl.catalog.table import CORES
from gdmux_hdl.codes.parallel.bch import bch_decoder
from gdmux_hdl.logic import ram
from gdmux_hdl.logic.retiming import retime
from gdmux_sim.bench.subject import Subject
from gdmux_synth import prove
from gdmux_synth.benchmark import measure
from gdmux_synth.proof import functional, multiplex
from gdmux_synth.proof.claims import NotAttemptedError
from gdmux_synth.proof.prover import Prover
from gdmux_synth.reports import Area
from support import edited, exported, icarus, needs_icarus, slowly

RAM = {"delay": "ram", "effort": 0}
DECODER = {"n": 7, "k": 5, "arch": "parallel", "stages": 6}
SQUARER = {"field": 256, "stages": 6}
MEMORY = re.compile(r"reg (?:\[\d+:0\] )?(\w+) +\[\d+:\d+\];")


def checked(core):
    subject = Subject(core, seed=1, simulator="icarus")
    return subject.run(subject.standard(12))


def without_start_contents(core):
    text, count = re.subn(r"(?m)^ *\w+\[\d+\] = \d+'\w+;\n", "", core.design.text)
    assert count
    return replace(core, design=replace(core.design, text=text))


@needs_icarus
@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("rs_decoder", DECODER | RAM),
        *slowly(
            ("mapper", {"stages": 10, "skid": False, "delay": "ram"}),
            ("rs_decoder", DECODER | RAM | {"erasures": True, "stages": None}),
            ("bch_decoder", {"k": 64, "t": 2, "stages": 8, "skid": False} | RAM),
            ("bch_encoder", {"k": 64, "t": 2} | RAM),
            ("demux", {"guard": 4, "stages": 10} | RAM),
            ("demux", {"stages": 40} | RAM),
            ("demux", {"users": 8, "field": 9, "stages": 12} | RAM),
            ("multiplier", {"field": 4, "stages": 64} | RAM),
            ("slicer", {"stages": 35, "modulation": "bpsk", "delay": "ram"}),
        ),
    ],
    ids=str,
)
def test_the_bench_passes_it_with_unknown_start_contents(name, values):
    """Icarus has four states, so a word that was never written would show."""
    core = exported(name, **values)
    assert MEMORY.search(core.design.text)
    assert sum(map(len, checked(without_start_contents(core)).beats)) >= 12


@needs_icarus
def test_a_bare_core_needs_no_reset_and_never_shows_an_x(tmp_path):
    designs = [exported("squarer", "bare", d, delay=d, **SQUARER) for d in ("ram", "registers")]
    bench = """module bench; reg clk = 0; reg [7:0] i = 0; wire [7:0] a, b; integer wrong = 0, n;
        ram one (.clk(clk), .i(i), .o(a)); registers other (.clk(clk), .i(i), .o(b));
        initial begin
          for (n = 0; n < 99; n = n + 1) begin
            i = $random; #1 if (a !== b) wrong = wrong + 1; clk = 1; #1 clk = 0;
          end
          $display("%0d of %0d", wrong, n);
        end endmodule"""
    (tmp_path / "bench.v").write_text("".join(core.design.text for core in designs) + bench)
    assert icarus(tmp_path, "bench.v").stdout == "0 of 99\n"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("squarer", SQUARER),
        ("rs_decoder", DECODER),
        ("bch_decoder", {"k": 64, "t": 2, "stages": 8}),
        ("demux", {"stages": 12}),
        ("multiplier", {"field": 27, "stages": 12}),
    ],
    ids=str,
)
def test_it_is_proved(name, values):
    assert MEMORY.search(exported(name, **values | RAM).design.text)
    verdicts = prove(name, **values | RAM)
    assert len(verdicts) >= 4
    assert [v for v in verdicts if v.result != "proved"] == []


@pytest.mark.slow
def test_a_proof_that_would_take_too_long_says_so(monkeypatch):
    monkeypatch.setattr(functional, "MOST_GATE_STEPS", 1000)
    with pytest.raises(NotAttemptedError, match=r"2\^3 states.*--delay registers"):
        multiplex.definition(Prover(exported("squarer", "bare", **SQUARER | RAM)))


@pytest.mark.slow
def test_the_proof_tries_every_value_of_the_pointer():
    core = exported("squarer", "bare", **SQUARER | RAM)
    write = re.search(r"\w+\[(.*)\] <= ", core.design.text)
    broken = edited(core, write[0], f"if ({write[1]} != 6) {write[0]}")
    with pytest.raises(GdmuxError, match="differs"):
        multiplex.definition(Prover(broken))


def reads_on_during_a_stall():
    core = exported("squarer", **SQUARER | RAM)
    read = re.search(r"if \(\w+\)( begin\s+\w+ <= \w+\[)", core.design.text)
    return edited(core, read[0], f"if (1){read[1]}")


@pytest.mark.slow
def test_the_proof_notices_a_ram_that_ignores_stalls():
    with pytest.raises(GdmuxError, match="move on during a stall"):
        Prover(reads_on_during_a_stall()).stalls()


@pytest.mark.slow
@needs_icarus
def test_the_bench_notices_a_ram_that_ignores_stalls():
    with pytest.raises(GdmuxError, match="m_axis_tdata"):
        checked(reads_on_during_a_stall())


@pytest.mark.slow
@pytest.mark.parametrize("interface", ["bare", "axis"])
@pytest.mark.parametrize(("order", "stages"), [(256, 6), (65536, 4), (4, 20)])
def test_yosys_infers_block_ram_with_no_bypass(order, stages, interface, tmp_path):
    def area(delay):
        core = exported("squarer", interface, field=order, stages=stages, delay=delay, effort=0)
        return Area.of(measure.synthesise(measure.harness(core.design), "ice40", tmp_path))

    with_ram, without = area("ram"), area("registers")
    assert (with_ram.block_rams, without.block_rams) == (1, 0)
    assert with_ram.flip_flops <= without.flip_flops - 27
    assert with_ram.luts <= without.luts + 16


def test_the_retimer_counts_on_ram():
    (netlist,) = bch_decoder(BCH(64, 2), stages=8).netlists.values()
    netlist = netlist.staged(8)
    best = ram.retime_with_ram(netlist)
    assert best.cells < ram._filled(retime(netlist)).cells < retime(netlist).cells
    assert len(best.in_ram) >= 64


def test_short_and_narrow_waits_stay_in_registers():
    assert not MEMORY.search(exported("mux", **RAM).design.text)


def test_every_core_with_stages_takes_it():
    assert all(("stages" in entry.uses) == ("delay" in entry.uses) for entry in CORES.values())


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Squarer(Field(), delay="rom"), "registers.*ram"),
        (lambda: Mux(Scheme(), arch="serial", delay="ram"), "--delay is for --arch parallel"),
        (lambda: RSDecoder(ReedSolomon(), delay="ram"), "--delay is for --arch parallel"),
    ],
)
def test_refusals(build, message):
    with pytest.raises(InputError, match=message):
        build()
