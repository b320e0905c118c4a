"""The proofs and the benchmark's baseline in odd characteristic."""

import pytest
from amaranth.sim import Simulator

from faults import mistaken, wrapped
from gdmux import GdmuxError
from gdmux_sim import Golden
from gdmux_synth import prove
from gdmux_synth.benchmark.suite import chosen_rows
from gdmux_synth.proof import digits
from gdmux_synth.proof.claims import NotAttemptedError
from gdmux_synth.proof.digits import DigitProver
from gdmux_synth.proof.prover import Prover
from support import TRANSFORMS, exported, slow


def proofs(core):
    return DigitProver(Prover(core))


@slow
def test_prove_says_what_it_did_and_what_it_did_not():
    results = {verdict.claim: verdict.result for verdict in prove("demux", users=4, field=9)}
    assert results.pop("bare: equals the chain of separate blocks") == "not attempted"
    assert "axis: flags exactly the invalid frames" in results
    assert list(results.values()) == ["proved"] * 6


@slow
@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("multiplier", {"field": 25}),
        *(
            (name, values)
            for name in TRANSFORMS
            for values in (
                {"users": 8, "field": 81, "format": "packed", "stages": 0},
                {"users": 8, "field": 49, "poly": "x^2+1", "format": "full", "stages": 3},
            )
        ),
        ("demux", {"users": 26, "field": 27}),
        ("mux", {"users": 4, "field": 25, "lut": 6, "keep": (1, 2)}),
        ("multiplier", {"field": 243}),
        ("constant_multiplier", {"field": 49, "constant": 31}),
    ],
    ids=str,
)
def test_a_core_equals_its_definition(name, values):
    prover = proofs(exported(name, "bare", **values))
    assert "from any state" in prover.definition()
    assert name != "demux" or "from any state" in prover.error_flag()


def demux():
    return exported("demux", "bare", users=4, field=9, stages=0)


def zero_spelled_as_three():
    body = "wire [7:0] d; assign o = {d[7:2], d[1:0] == 0 ? 2'd3 : d[1:0]};"
    return wrapped(demux(), body, o="d")


@slow
@pytest.mark.parametrize(
    ("claim", "broken", "message"),
    [
        ("definition", lambda: mistaken(demux(), poly="x^2+1"), "differs"),
        ("definition", zero_spelled_as_three, "no digit"),
        (
            "definition",
            lambda: wrapped(demux(), "wire [7:0] d; assign o = d ^ (i == 12'h612);", o="d"),
            "digit 0 differs",
        ),
        (
            "error_flag",
            lambda: wrapped(demux(), "wire e; assign err = e && i != 12'h003;", err="e"),
            "flag differs",
        ),
        (
            "error_flag",
            lambda: wrapped(demux(), "wire e; assign err = e || i == 12'h001;", err="e"),
            "flag differs",
        ),
    ],
)
def test_a_fault_fails_its_proof(claim, broken, message):
    with pytest.raises(GdmuxError, match=message):
        getattr(proofs(broken()), claim)()


@slow
def test_a_solver_that_gives_up_proves_nothing(monkeypatch):
    monkeypatch.setattr(digits, "_SOLVER_WORK", 1)
    with pytest.raises(NotAttemptedError):
        proofs(demux()).error_flag()


@pytest.mark.parametrize(("name", "field", "users"), [("mux", 9, 8), ("demux", 25, 6)])
def test_the_baseline_computes_the_same(name, field, users):
    (row,) = chosen_rows([name], [users], {"field": field}, None, ["ice40"])
    block, golden = row.baseline(), Golden(name, field=field, users=users)
    frames, found = golden.random_frames(12), []

    async def bench(context):
        for word in golden.to_words(frames):
            context.set(block.i, word)
            await context.tick()
            found.append(context.get(block.o))

    simulator = Simulator(block)
    simulator.add_clock(1e-6)
    simulator.add_testbench(bench)
    simulator.run()
    assert found == golden.to_words(golden.answer(frames), "o")
