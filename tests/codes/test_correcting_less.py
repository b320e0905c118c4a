"""`--correct T` in every architecture."""

import json
import re

import numpy as np
import pytest

from faults import mistaken
from gdmux import GdmuxError
from gdmux.beats import erase
from gdmux_sim.bench.subject import Subject
from gdmux_sim.vectors.stimulus import every_frame
from gdmux_synth import prove
from support import exported, slow


def case(core, marks=(), **values):
    name = "-".join([core, *(f"{key}={value}" for key, value in values.items())])
    return pytest.param(core, values | {"effort": 0}, marks=marks, id=name)


PARALLEL = [
    case("rs_decoder", n=7, k=3, arch="parallel", correct=0),
    case("rs_decoder", n=7, k=3, arch="parallel", correct=1),
    case("bch_decoder", k=7, t=2, correct=1, extended=True),
    case("demux", users=7, guard=4, correct=1),
    *(case("rs_decoder", n=7, k=1, arch="parallel", correct=t) for t in range(3)),
    *(case("rs_decoder", n=12, k=7, first_root=0, arch="parallel", correct=t) for t in (0, 1)),
    *(
        case("bch_decoder", k=k, t=t, correct=limit, extended=extended)
        for k, t, extended in ((11, 1, True), (16, 2, False), (5, 3, False), (12, 3, True))
        for limit in range(t)
    ),
    *(case("demux", guard=4, correct=t) for t in (0, 1)),
]
OTHERS = [
    case("rs_decoder", correct=1, erasures=True),
    *(case("rs_decoder", slow, correct=t) for t in (0, 1)),
    case("rs_decoder", slow, n=7, k=3, correct=1, erasures=True, arch="parallel"),
    *(
        case("rs_decoder", slow, n=n, k=k, correct=t, erasures=erasures, field=field)
        for n, k, field in ((7, 1, 8), (24, 15, 32))
        for t in (0, 2)
        for erasures in (False, True)
    ),
    *(case("rs_decoder", slow, n=n, k=1, field=4) for n in (2, 3)),
    case("rs_decoder", slow, n=3, k=1, correct=0),
    case("rs_decoder", slow, code="dvb", correct=5),
    case("rs_decoder", slow, code="ccsds", correct=0),
    *(
        case("rs_decoder", slow, n=7, k=1, correct=t, erasures=True, arch="parallel")
        for t in range(3)
    ),
    *(
        case("demux", slow, guard=4, correct=t, erasures=erasures, arch="serial")
        for t in (0, 1)
        for erasures in (False, True)
    ),
    case("demux", slow, users=7, guard=4, correct=0, erasures=True),
]


@slow
@pytest.mark.parametrize(("core", "values"), PARALLEL)
def test_it_is_proved_for_every_word(core, values):
    verdicts = [v for v in prove(core, stages=2, **values) if "flags the rest" in v.claim]
    assert [verdict.result for verdict in verdicts] == ["proved", "proved"]


@pytest.mark.parametrize(("core", "values"), OTHERS)
def test_the_verilog_follows_the_model(core, values):
    """Errors of every count up to one past the code's own limit, beside any erasures."""
    design, rng = exported(core, **values), np.random.default_rng(0)
    code = design.options.scheme.code if core == "demux" else design.options.codec
    count = 1200 // code.n
    words = code.encode(rng.integers(0, code.field.order, (count, code.k))).astype(int)
    erasures = (
        rng.integers(0, code.checks + 2, count) * design.i.erasable * (rng.random(count) < 0.7)
    )
    errors, limit = rng.integers(0, code.t + 2, count), design.options.limit
    errors[:2] = limit, limit + 1
    ranks = rng.random(words.shape).argsort(axis=1)
    words ^= (ranks < (erasures + errors)[:, None]) * rng.integers(1, code.field.order, words.shape)
    _, ends = Subject(design).answer_frames(erase(words, ranks < erasures[:, None]))

    flagged = np.array([beat.error for beat in ends])
    in_sphere = 2 * errors + erasures <= code.checks
    assert np.array_equal(flagged[in_sphere], errors[in_sphere] > limit)


@slow
@pytest.mark.parametrize(
    ("core", "values"),
    [
        case("rs_decoder", correct=0),
        case("link", guard=4, correct=1),
        case("demux", guard=4, arch="serial", correct=0),
        case("rs_decoder", n=3, k=1, correct=0),
        case("rs_decoder", n=15, k=7, correct=2, erasures=True),
    ],
)
def test_stalls_resets_and_misplaced_lasts(core, values):
    subject = Subject(exported(core, **values))
    assert subject.run(subject.standard(6)).cycles > 100


@slow
def test_a_decoder_that_corrects_too_much_is_caught():
    subject = Subject(
        mistaken(exported("rs_decoder", n=7, k=3, arch="parallel", stages=1, correct=1), correct=2)
    )
    with pytest.raises(GdmuxError, match=r"m_axis_t(data|user)"):
        subject.run(subject.standard(10))


def test_the_ports_stay_the_same():
    full, none = (exported("rs_decoder", correct=t, effort=0).design for t in (None, 0))
    assert (none.inputs, none.outputs) == (full.inputs, full.outputs)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("rs_decoder --correct 3", "--correct must be a whole number from 0 to 2, not 3"),
        ("bch_decoder --correct -1", "from 0 to 2, not -1"),
        ("receiver --guard 3 --correct 2", "from 0 to 1, not 2"),
        ("demux --correct 0", "--correct needs --guard"),
        ("rs_encoder --correct 0", "takes no --correct"),
    ],
)
def test_bad_limits_are_refused(gdmux, arguments, message):
    assert message in gdmux("vectors", arguments, "-o set", status=2).stderr


@slow
def test_a_vector_set_keeps_its_limit(gdmux, tmp_path):
    gdmux("vectors rs_decoder --n 7 --k 3 --correct 1 --frames 10 -o set")
    assert json.loads((tmp_path / "set/manifest.json").read_text())["parameters"]["correct"] == 1
    assert "PASS" in gdmux("sim rs_decoder --vectors set").stdout
    assert "other options" in gdmux("sim rs_decoder --vectors set --correct 2", status=2).stderr


@pytest.mark.parametrize(
    ("core", "values"),
    [
        case("rs_decoder", n=4, k=1, arch="parallel"),
        case("rs_decoder", n=4, k=1, correct=0),
        case("bch_decoder", k=4, t=2, correct=1, extended=True),
        case("demux", users=3, guard=2),
        case("demux", users=3),
    ],
)
def test_the_header_gives_the_share_of_all_words_that_pass(core, values):
    design = exported(core, **values)
    (model,) = design.entry.behaviour(design.options)
    passed = 1 - np.mean(model.status(every_frame(design.entry, design.options)) % 2)
    header = " ".join(re.findall(r"^//\s*(.*)", design.design.text, re.M))
    stated = re.search(r"passes unflagged with a chance of ([\d.e-]+)", header)[1]
    assert float(stated) == pytest.approx(passed, rel=0.005)
