"""Soft decisions in the Verilog and on the simulated board."""

import json

import numpy as np
import pytest

from counted import predicted
from gdmux import GdmuxError, InputError, Scheme
from gdmux.link.modem import Modem
from gdmux.link.soft.chase import Chase, chase_of
from gdmux_boards import build, connect
from gdmux_boards.protocol import Info
from gdmux_hdl.catalog.behaviour import answer
from gdmux_hdl.catalog.table import CORES
from gdmux_hdl.link.soft import selection
from gdmux_hdl.verilog.export import export
from gdmux_sim import error_rates
from gdmux_sim.bench.subject import Subject
from gdmux_sim.measurements.rtl_engine import RtlEngine
from gdmux_sim.simulators.bulk import push
from support import exported, needs_icarus, slow

NOISY = {"bpsk": 2900, "qpsk": 2000, "psk8": 1100, "qam16": 900}


def assert_equals_the_model(core, frames=80):
    scheme = core.options.scheme
    shape = frames, len(scheme.user_widths)
    users = np.random.default_rng(0).integers(0, scheme.field.order, shape)
    wanted = answer(core.entry.behaviour(core.options), core.i.beats(users))
    seen = push(core, users, "icarus")
    assert seen.frames.tolist() == core.o.frames_of(wanted).tolist()
    assert (seen.error + 2 * seen.corrected).tolist() == [beat.user for beat in wanted]
    assert seen.corrected.max() > core.options.limit


@needs_icarus
@pytest.mark.parametrize(
    "values",
    [
        {"users": 7, "guard": 2},
        *(
            pytest.param(values, marks=slow)
            for values in [
                {"users": 3, "guard": 1, "modulation": "psk8"},
                {"users": 3, "guard": 2, "level": 1500},
                {"users": 5, "guard": 2, "modulation": "qpsk", "iq_bits": 6},
                {"guard": 4, "modulation": "psk8", "patterns": 5, "iq_bits": 16},
                {"users": 7, "guard": 6, "modulation": "bpsk", "patterns": 21, "level": 4500},
                {"guard": 4, "correct": 0},
                {"guard": 8, "patterns": 2, "lut": 6},
                {"users": 17, "guard": 3, "modulation": "psk8", "level": 800},
            ]
        ),
    ],
    ids=str,
)
def test_the_link_decodes_as_the_model_does(values):
    level = NOISY[values.get("modulation", "qam16")]
    assert_equals_the_model(exported("link", soft=True, **{"level": level} | values))


@slow
@needs_icarus
def test_a_decoder_that_overlooks_a_close_rival_is_caught(monkeypatch):
    monkeypatch.setattr(selection, "RIVAL_MARGIN", 1)
    link = CORES["link"]
    core = export(link, link.options({"users": 7, "guard": 2, "soft": True, "level": 900}))
    with pytest.raises(AssertionError):
        assert_equals_the_model(core)


SMALL = {"users": 7, "guard": 2, "soft": True, "interval": 4}


def under_the_bench(core, simulator=None, runs=slice(None)):
    subject = Subject(core, simulator=simulator)
    beats = [beat for run in subject.run(subject.standard(6)[runs]).beats for beat in run]
    assert {(beat.error, beat.trusted) for beat in beats} >= {(False, True), (True, False)}
    assert not any(beat.error and beat.trusted for beat in beats)


def test_a_small_receiver_under_the_bench():
    under_the_bench(exported("receiver", **SMALL), runs=slice(5))


@slow
@pytest.mark.parametrize("values", [{"guard": 4}, {"users": 3, "guard": 2, "modulation": "psk8"}])
def test_the_receiver_under_the_bench(values):
    under_the_bench(exported("receiver", soft=True, interval=4, **values), "verilator")


@slow
def test_a_decoder_that_ignores_a_faint_signal_is_caught(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(Chase, "faintest", 0)
        core = exported.__wrapped__("receiver", **SMALL)
    with pytest.raises(GdmuxError, match=r"m_axis_tuser|trusted"):
        under_the_bench(core, runs=slice(5))


@slow
def test_the_verilog_counts_what_the_model_predicts_and_meets_its_rate():
    scheme, modem = Scheme(guard=4), Modem()
    chase = chase_of(scheme, modem, True, None)
    rtl = RtlEngine(scheme, modem, chase=chase)
    for sigma, seed in ((0.18, 1), (0.3, 0xDEADBEEF), (3.0, 7)):
        assert rtl.count(sigma, seed, 3000) == predicted(scheme, modem, sigma, seed, 3000, chase)
    (point,) = error_rates(scheme, 9, engine="rtl", soft=True, frames=100_000).points
    assert 0 < point["frame_error_high"] < 1.3e-3
    assert "soft_tdm_bit_error" not in point


@slow
def test_a_board_with_soft_decisions():
    scheme = Scheme(7, guard=2)
    with connect("sim", scheme, soft=True, patterns=4) as board:
        assert (board.info.version, board.info.patterns) == (3, 4)
        board.selftest()
        engine, users = board.engine(), np.arange(40).reshape(8, 5) % 8
        wanted = predicted(scheme, engine.modem, 0.2, 1, 2000, engine.chase)
        assert engine.count(0.2, 1, 2000) == wanted
        assert wanted.flagged_frames > wanted.unflagged_errors > 0
        assert np.array_equal(board.run(users, ebn0_db=30), users)
        assert np.array_equal(board.run(users), users)
        assert error_rates(None, 8, engine=board, frames=10).patterns == 4
        with pytest.raises(InputError, match="built for soft decisions with 4 patterns"):
            error_rates(None, 8, engine=board, soft=False)


@slow
def test_files_arrive_with_fewer_errors(gdmux, tmp_path):
    (tmp_path / "file").write_bytes(np.random.default_rng(0).bytes(300))
    command = "run file --users 7 --guard 2 --ebn0 8 --json -o"
    hard, soft = (json.loads(gdmux(command, way).stdout) for way in ("hard", "soft --soft"))
    assert soft["users"][0]["bit_errors"] < hard["users"][0]["bit_errors"] / 2


def test_only_a_soft_board_speaks_version_3():
    infos = [Info("b", Scheme(guard=4), "qpsk", 1, "00" * 8, patterns) for patterns in (None, 9)]
    assert [info.version for info in infos] == [2, 3]
    assert [Info.unpack(info.pack()) for info in infos] == infos
    with pytest.raises(GdmuxError, match="foreign"):
        Info.unpack(infos[1].pack()[:-1] + b"\0")


def test_a_hard_cores_parameters_say_nothing_of_soft_decisions():
    hard, soft = (CORES["receiver"].options({"guard": 4, "soft": on}) for on in (False, True))
    assert hard.values(["soft", "patterns"]) == {}
    assert soft.values(["soft", "patterns"]) == {"soft": True, "patterns": 15}


@pytest.mark.parametrize(
    ("options", "message"), [({"link": False}, "leave out --no-link"), ({"bridge": True}, "two")]
)
def test_a_build_without_points_refuses_soft(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        build("hx8k-breakout", tmp_path, Scheme(guard=4), soft=True, **options)
