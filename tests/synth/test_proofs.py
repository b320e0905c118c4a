import re

import pytest

from faults import FAULTS, mistaken, wrapped
from gdmux import GdmuxError
from gdmux.algebra import polynomials
from gdmux_synth import prove
from gdmux_synth.proof import multiplex, streams
from gdmux_synth.proof.prover import Prover
from support import TRANSFORMS, edited, exported

pytestmark = pytest.mark.slow


def assert_proved(name, **values):
    verdicts = prove(name, **values)
    assert len(verdicts) >= 3
    assert [v for v in verdicts if v.result != "proved"] == []


@pytest.mark.parametrize("name", multiplex.DEFINED)
def test_parallel_cores(name):
    assert_proved(name)


@pytest.mark.parametrize("name", TRANSFORMS)
def test_serial_cores(name):
    assert_proved(name, arch="serial")


@pytest.mark.parametrize(
    ("name", "values"),
    [
        *((name, {"users": 63, "format": "packed"}) for name in TRANSFORMS),
        *((name, {"users": 255}) for name in TRANSFORMS[2:]),
        ("demux", {"users": 21, "format": "full", "poly": 73}),
        ("demux", {"users": 63, "arch": "serial"}),
        ("mux", {"users": 51, "poly": 0x11B, "keep": [1, 3, 17]}),
    ],
    ids=str,
)
def test_large_cores(name, values):
    assert_proved(name, effort=0, **values)


@pytest.mark.parametrize("poly", [f for f in range(4, 512) if polynomials.is_irreducible(f, 2)])
def test_the_multiplier_of_every_irreducible_polynomial(poly):
    prover = Prover(exported("multiplier", "bare", poly=poly, effort=0))
    assert "from any state" in multiplex.definition(prover)


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("demux", {"stages": 1, "skid": False}),
        ("multiplier", {"stages": 12, "lut": 6}),
        ("demux", {"stages": 2, "lut": 6}),
        ("ffft", {"stages": 2}),
        ("mux", {"stages": 3, "users": 63, "effort": 0}),
        ("squarer", {"stages": 9, "skid": False}),
        ("squarer", {"stages": 64}),
        ("squarer", {"stages": 64, "skid": False}),
    ],
    ids=str,
)
def test_other_latencies(name, values):
    assert_proved(name, **values)


def test_a_combinational_core_has_no_stream_to_prove():
    verdicts = prove("demux", stages=0)
    assert [(v.claim[:4], v.result) for v in verdicts] == [("bare", "proved")] * 2


def test_a_core_without_a_definition_says_so():
    results = [verdict.result for verdict in prove("gearbox")]
    assert results == ["not attempted", "proved", "proved"]


def without_enable(core, register):
    statement = re.search(rf"\b{register} <=[^;]*", core.design.text)[0]
    assert statement.count("running ?") == 1
    return edited(core, statement, statement.replace("running ?", "1'b1 ?"))


def a_long_pipeline_that_drops_a_word():
    core = exported("squarer", stages=10)
    return without_enable(core, "valid_5")


def test_the_solver_does_not_trust_the_formula(monkeypatch):
    monkeypatch.setattr(streams, "_sample", lambda *_: dict.fromkeys(streams.COVERS, 0))
    with pytest.raises(GdmuxError, match="induction step"):
        Prover(a_long_pipeline_that_drops_a_word()).counts()


def one_rare_input():
    body = "reg r = 0, s = 0; wire [19:0] p; always @(posedge clk) {s, r} <= {r, i == 15'h2b5d};"
    return wrapped(exported("mux", "bare"), body + "assign o = p ^ {19'b0, s};", o="p")


def a_stage_without_enable():
    core = exported("ffft")
    return without_enable(core, "stage_2")


@pytest.mark.parametrize(
    ("claim", "broken", "message"),
    [
        ("definition", lambda: edited(exported("multiplier", "bare"), " & ", " | "), "differs"),
        ("definition", lambda: mistaken(exported("multiplier", "bare"), poly=25), "differs"),
        ("definition", lambda: edited(exported("ffft", "bare"), " ^ ", " | "), "differs"),
        ("definition", lambda: mistaken(exported("multiplier", "bare"), stages=3), "differs"),
        ("definition", one_rare_input, "output bit 0 differs"),
        ("definition", FAULTS["no error flag"], "error flag differs"),
        ("definition", FAULTS["reads idle payload"], "differs"),
        ("definition", lambda: mistaken(exported("demux", arch="serial"), poly=25), "differs"),
        ("chain", lambda: mistaken(exported("mux", "bare"), poly=25), "ffft then select"),
        ("chain", lambda: mistaken(exported("demux", "bare"), poly=25), "frobenius then ifft"),
        ("stalls", FAULTS["ignores stalls"], "a stalled output can change"),
        ("stalls", a_stage_without_enable, "move on during a stall"),
        ("counts", a_long_pipeline_that_drops_a_word, "in a random run"),
        ("definition", lambda: edited(exported("mux", "bare", stages=1), " ^ ", " | "), "differs"),
        ("counts", FAULTS["dropped beat"], "never comes out|is lost"),
        ("counts", FAULTS["repeated beat"], "no input accounts for"),
        ("counts", FAULTS["ignores stalls"], "wrong beat|never comes out|is lost"),
        ("counts", FAULTS["no last"], "wrong beat"),
        ("counts", FAULTS["no reset"], "no input accounts for|never comes out"),
        ("counts", FAULTS["valid waits for ready"], "never comes out"),
    ],
)
def test_each_proof_fails_on_a_broken_netlist(claim, broken, message):
    proof = getattr(multiplex, claim, None) or getattr(Prover, claim)
    with pytest.raises(GdmuxError, match=message):
        proof(Prover(broken()))


def test_the_solver_does_not_trust_the_search(monkeypatch):
    explore = streams._explore

    def forgetful(netlist):
        states, covers = explore(netlist)
        return states - {max(states)}, covers

    monkeypatch.setattr(streams, "_explore", forgetful)
    with pytest.raises(GdmuxError, match=r"induction step|base case"):
        Prover(exported("mux")).counts()


def test_an_unreached_cover_fails(monkeypatch):
    explore = streams._explore
    monkeypatch.setattr(streams, "_explore", lambda netlist: (explore(netlist)[0], {}))
    with pytest.raises(GdmuxError, match="vacuous"):
        Prover(exported("mux")).counts()
