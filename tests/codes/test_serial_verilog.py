"""The exported Verilog of the Reed-Solomon cores that take a symbol on every clock."""

import numpy as np
import pytest
import reedsolo

from damage import damaged
from decoders import assert_answers, check_every_syndrome, check_known_failures
from faults import wrapped
from gdmux import InputError, ReedSolomon
from gdmux.beats import erase
from gdmux_hdl import RSDecoder, RSEncoder
from gdmux_hdl.codes.serial.folding import Folding
from gdmux_sim.bench import scenarios
from gdmux_sim.bench.subject import Subject
from gdmux_sim.simulators.bulk import push
from support import exported, needs_icarus, slow, slowly


def codec(name, **values):
    return exported(name, **{"effort": 0} | values)


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("rs_decoder", {"n": 12, "k": 8, "erasures": True}),
        *slowly(
            ("rs_encoder", {"n": 7, "k": 1, "first_root": 0}),
            ("rs_decoder", {"n": 7, "k": 2, "first_root": 5, "root_step": 3, "poly": 13}),
            ("rs_encoder", {"code": "ccsds", "n": 36}),
            ("rs_encoder", {"n": 9, "k": 6, "field": 4096, "lut": 6}),
            ("rs_decoder", {"n": 3, "k": 1, "field": 8}),
            ("rs_decoder", {"n": 15, "k": 13, "poly": 31, "first_root": 0}),
            ("rs_decoder", {"n": 20, "k": 12, "root_step": 7, "lut": 6}),
            ("rs_decoder", {"n": 21, "k": 18, "field": 64, "root_step": 3, "erasures": True}),
            ("rs_decoder", {"n": 14, "k": 10, "field": 4096, "first_root": 4000}),
        ),
    ],
    ids=str,
)
def test_every_clock_with_stalls_resets_and_misplaced_lasts(name, values):
    subject = Subject(codec(name, **values), seed=1)
    assert sum(map(len, subject.run(subject.standard(6)).beats)) >= 6


@needs_icarus
@pytest.mark.parametrize(("checks", "erasures"), [(4, False), (5, False), (6, False), (4, True)])
def test_where_decoders_are_known_to_fail(checks, erasures):
    check_known_failures(codec("rs_decoder", n=12, k=12 - checks, erasures=erasures))


def blind(core):
    """A decoder that never admits to a failure."""
    bits = core.design.outputs["m_axis_tuser"]
    body = f"wire [{bits - 1}:0] user; assign m_axis_tuser = {{user[{bits - 1}:1], 1'b0}};"
    return wrapped(core, body, m_axis_tuser="user")


@needs_icarus
def test_a_false_success_fails_that():
    with pytest.raises(AssertionError, match="too high a degree"):
        check_known_failures(blind(codec("rs_decoder", n=12, k=8, erasures=False)))


@slow
@pytest.mark.parametrize(("name", "values"), [("rs_decoder", {}), ("demux", {"guard": 4})], ids=str)
def test_every_syndrome(name, values):
    check_every_syndrome(codec(name, arch="serial", **values))


@slow
@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("rs_decoder", {"n": 15, "k": 9}),
        ("rs_decoder", {"n": 15, "k": 1, "erasures": True}),
        ("rs_decoder", {"n": 160, "k": 96}),
        ("demux", {"users": 255, "guard": 32, "arch": "serial"}),
    ],
    ids=str,
)
def test_each_further_block_takes_as_many_clocks_as_it_has_symbols(name, values):
    core = codec(name, **values)
    frames = core.entry.stimulus(core.options, core.i, np.random.default_rng(0), 5)
    runs = (
        scenarios.segment(core.entry, core.options, "no gap", core.i.beats(frames[:count]))
        for count in (1, 5)
    )
    one, five = (Subject(core).run([segment]).cycles for segment in runs)
    assert five - one == 4 * frames.shape[1]


def test_the_solver_of_any_code_finishes_within_its_block():
    for n in (*range(3, 300), 528, 544, 4095):
        for checks in range(2, min(n, 65)):
            assert (
                max(
                    Folding.of(n, checks, erased, t).clocks
                    for erased in (False, True)
                    for t in (0, checks // 2)
                )
                <= n
            )


@slow
@pytest.mark.parametrize(
    "values",
    [
        {"code": "dvb"},
        {"code": "g709", "erasures": True},
        {"code": "ccsds"},
        {"code": "kr4"},
        {"code": "kp4"},
    ],
    ids=str,
)
def test_the_standards_against_reedsolo(values):
    code, rng = ReedSolomon.preset(values["code"]), np.random.default_rng(0)
    field, step = code.field, int(code.field.exp(code.root_step))
    reference = reedsolo.RSCodec(
        code.checks, field.order - 1, code.first_root, field.poly, step, field.m
    )
    data = rng.integers(0, field.order, (code.t + 3, code.k))
    words = code.to_line([list(reference.encode(row.tolist())) for row in code.from_line(data)])
    assert push(codec("rs_encoder", code=values["code"]), data).frames.tolist() == words.tolist()

    errors = np.arange(len(data))
    erased = np.maximum(code.checks - 2 * errors, 0) if "erasures" in values else 0
    received, marks = damaged(rng, words, field.order, errors, erased)
    answers = push(codec("rs_decoder", **values), erase(received, marks))
    uncorrectable = errors > code.t
    expected = np.where(uncorrectable[:, None], received[:, : code.k], data)
    assert_answers(answers, expected, uncorrectable, np.where(uncorrectable, 0, errors + erased))


def test_erasures_have_their_port_only_when_asked_for():
    assert "s_axis_tuser" not in codec("rs_decoder", n=12, k=8, erasures=False).design.inputs
    assert codec("rs_decoder", n=12, k=8, erasures=True).design.inputs["s_axis_tuser"] == 1


@pytest.mark.parametrize("core", [RSEncoder, RSDecoder])
@pytest.mark.parametrize(
    ("code", "values", "message"),
    [
        (ReedSolomon(255, 190), {}, "--k 191"),
        (ReedSolomon(15, 11, field=8192), {}, r"2\^12|4096|m = 2 to 12"),
        (ReedSolomon(8, 4, field=9), {}, r"GF\(2\^m\)"),
        (ReedSolomon(), {"stages": 3}, "--arch parallel"),
    ],
    ids=str,
)
def test_refusals(core, code, values, message):
    with pytest.raises(InputError, match=message):
        core(code, **values)
