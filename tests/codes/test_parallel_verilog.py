"""The exported Verilog of the cores that correct a word on every clock."""

from itertools import combinations

import numpy as np
import pytest

from damage import damaged
from decoders import assert_answers, check_every_syndrome, check_known_failures
from faults import wrapped
from gdmux import BCH, ReedSolomon
from gdmux_sim.simulators.bulk import push
from support import exported, needs_icarus, slowly


def decoder(code, interface="bare", **values):
    values = {"arch": "parallel", "effort": 0} | code.arguments() | values
    return exported("rs_decoder", interface, **values)


@needs_icarus
@pytest.mark.parametrize(
    ("checks", "erasures", "interface", "stages"),
    [
        (4, False, "axis", None),
        *slowly((5, False, "bare", 0), (6, False, "bare", 3), (4, True, "axis", 9)),
    ],
)
def test_where_decoders_are_known_to_fail(checks, erasures, interface, stages):
    code = ReedSolomon(12, 12 - checks)
    core = decoder(code, interface, erasures=erasures, stages=stages)
    assert stages in (None, core.latency)
    check_known_failures(core)


def check_up_to_three_errors(core):
    code = BCH(64, 2, extended=True)
    patterns = [places for weight in range(4) for places in combinations(range(79), weight)]
    data = np.random.default_rng(0).integers(0, 2, (len(patterns), 64))
    words = code.encode(data)
    for word, places in zip(words, patterns, strict=True):
        word[list(places)] ^= 1
    weights = np.array(list(map(len, patterns)))
    flagged = weights == 3
    expected = np.where(flagged[:, None], words[:, :64], data)
    assert_answers(push(core, words, "verilator"), expected, flagged, np.where(flagged, 0, weights))


EXHAUSTIVE = {
    "rs_decoder": (check_every_syndrome, {"n": 15, "k": 11, "arch": "parallel"}),
    "demux": (check_every_syndrome, {"users": 15, "guard": 4}),
    "bch_decoder": (check_up_to_three_errors, {"k": 64, "t": 2, "extended": True}),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", EXHAUSTIVE)
def test_every_syndrome_and_every_three_errors(name):
    check, values = EXHAUSTIVE[name]
    check(exported(name, "bare", **values))


@pytest.mark.slow
@pytest.mark.parametrize("name", EXHAUSTIVE)
def test_a_rare_false_success_fails_them(name):
    check, values = EXHAUSTIVE[name]
    body = "wire flag; assign err = flag && o[9:0] != 10'h2a7;"
    with pytest.raises(AssertionError, match="the flag differs"):
        check(wrapped(exported(name, "bare", **values), body, err="flag"))


@needs_icarus
@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("bch_decoder", {"k": 8, "t": 3, "extended": True, "stages": 40, "lut": 6}),
        ("bch_decoder", {"k": 1, "t": 1, "stages": 1}),
        ("rs_decoder", {"n": 7, "k": 6, "arch": "parallel"}),
        ("demux", {"users": 7, "guard": 3, "stages": 2, "lut": 6}),
    ],
    ids=str,
)
def test_the_smallest_codes_and_any_latency(name, values):
    core, rng = exported(name, "bare", effort=0, **values), np.random.default_rng(0)
    assert core.latency == values.get("stages", core.latency)
    model = core.options.scheme if name == "demux" else core.options.codec
    order = core.i.limits[0]
    codewords = model.encode(rng.integers(0, order, (100, len(core.o.widths))))
    words, _ = damaged(rng, codewords, order, np.arange(100) % 5)
    result = model.decode(words)
    assert_answers(push(core, words, "icarus"), result[0], result.error, result.corrected)
