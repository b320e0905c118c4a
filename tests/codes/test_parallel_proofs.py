import pytest

from faults import mistaken, wrapped
from gdmux import GdmuxError
from gdmux_synth import prove
from gdmux_synth.proof import codes
from gdmux_synth.proof.claims import NotAttemptedError
from gdmux_synth.proof.prover import Prover
from support import exported

pytestmark = pytest.mark.slow

SMALL = {"n": 6, "k": 2, "arch": "parallel"}
GUARDED = {"users": 7, "guard": 4}
DUAL = {"poly": 0x187, "field": 256, "first_root": 112, "root_step": 11, "dual_basis": True}


def core_of(name, values):
    interface = "axis" if values.get("arch") == "serial" else "bare"
    return exported(name, interface, **{"effort": 0} | values)


def attempt(core):
    (proof,) = codes.claims(core.entry, core.options, {core.interface: Prover(core)}).values()
    return proof()


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("rs_encoder", DUAL | {"n": 6, "k": 3, "arch": "parallel", "stages": 0}),
        ("bch_encoder", {"k": 64, "t": 2, "extended": True}),
        ("mux", GUARDED),
        ("rs_decoder", {"n": 15, "k": 11, "arch": "parallel"}),
        ("rs_encoder", {"code": "dvb", "arch": "serial"}),
        ("rs_encoder", {"code": "ccsds", "arch": "serial"}),
        ("rs_encoder", {"n": 31, "k": 23, "root_step": 5, "arch": "parallel", "lut": 6}),
        ("bch_encoder", {"k": 256, "t": 3}),
        ("mux", {"users": 15, "guard": 4, "arch": "serial"}),
        ("mux", {"users": 21, "guard": 8, "stages": 2}),
        ("rs_decoder", {"n": 13, "k": 8, "arch": "parallel", "stages": 0, "lut": 6}),
        ("rs_decoder", {"n": 15, "k": 9, "arch": "parallel", "stages": 1}),
        ("rs_decoder", {"n": 7, "k": 6, "arch": "parallel"}),
        ("rs_decoder", DUAL | {"n": 18, "k": 16, "arch": "parallel"}),
        ("bch_decoder", {"k": 64, "t": 1, "extended": True, "lut": 6}),
        ("bch_decoder", {"k": 64, "t": 2, "effort": 1}),
        ("bch_decoder", {"k": 32, "t": 3, "extended": True, "stages": 4}),
        ("bch_decoder", {"k": 64, "t": 3}),
        ("demux", {"users": 15, "guard": 4, "effort": 1}),
    ],
    ids=str,
)
def test_proved_for_all_inputs(name, values):
    core = core_of(name, values)
    assert attempt(core).startswith(f"all 2^{sum(core.i.widths)} inputs")


def one_rare_word():
    core = core_of("rs_decoder", SMALL | {"stages": 0})
    return wrapped(core, "wire flag; assign err = flag && i != 18'h2b5d1;", err="flag")


def a_lost_flag():
    core = exported("rs_decoder", effort=0, **SMALL)
    body = "wire [2:0] user; assign m_axis_tuser = {user[2:1], 1'b0};"
    return wrapped(core, body, m_axis_tuser="user")


def a_wrong_count():
    core = core_of("demux", GUARDED)
    return wrapped(core, "wire [1:0] n; assign corrected = {1'b0, |n};", corrected="n")


@pytest.mark.parametrize(
    ("broken", "message"),
    [
        (lambda: mistaken(core_of("rs_encoder", SMALL), first_root=0), "differs"),
        (lambda: mistaken(core_of("rs_decoder", SMALL), root_step=2), "of o depends"),
        (one_rare_word, "err depends"),
        (lambda: mistaken(core_of("bch_encoder", {"k": 7, "t": 2}), poly=25), "differs"),
        (lambda: mistaken(core_of("mux", GUARDED), poly=13), "differs"),
        (lambda: mistaken(core_of("rs_encoder", {"arch": "serial"}), root_step=2), "differs"),
        (lambda: mistaken(core_of("rs_decoder", SMALL), stages=30), "of o depends"),
        (a_lost_flag, "err is wrong"),
        (a_wrong_count, "corrected is wrong"),
    ],
)
def test_a_broken_core_is_not(broken, message):
    with pytest.raises(GdmuxError, match=message) as raised:
        attempt(broken())
    assert not isinstance(raised.value, NotAttemptedError)


@pytest.mark.parametrize(
    ("values", "reason"),
    [
        ({"n": 3, "k": 1, "arch": "parallel", "erasures": True}, "erasures"),
        ({"n": 3, "k": 1, "arch": "serial"}, "serial"),
        ({"n": 5, "k": 1, "field": 128, "arch": "parallel"}, r"not 2\^28"),
    ],
    ids=str,
)
def test_what_is_left_out_is_said(values, reason):
    with pytest.raises(NotAttemptedError, match=reason):
        attempt(core_of("rs_decoder", values))


def test_a_decoder_s_claims():
    verdicts = prove("rs_decoder", **SMALL, stages=4)
    assert [(verdict.claim[:14], verdict.result) for verdict in verdicts] == [
        ("bare: corrects", "proved"),
        ("axis: corrects", "proved"),
        ("axis: a stalle", "proved"),
        ("axis: no frame", "proved"),
    ]
