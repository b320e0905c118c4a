"""The modem's Verilog."""

from dataclasses import replace

import numpy as np
import pytest

from gdmux import GdmuxError, InputError, Scheme
from gdmux.radio.channel import Echo, Impairments, random_points
from gdmux.radio.demodulator import DemodulatorModel
from gdmux.radio.modulator import Shaper
from gdmux.radio.units import adaptation, bandwidths, gain
from gdmux_hdl import Demodulator, Modulator
from gdmux_hdl.catalog.behaviour import answer
from gdmux_hdl.catalog.table import CORES
from gdmux_hdl.radio.units import lock, snr
from gdmux_hdl.verilog.export import export
from gdmux_sdr.frames.modulation import LEAD_IN_SYMBOLS, modulated
from gdmux_sim.bench.subject import Subject
from gdmux_sim.simulators import packing
from gdmux_sim.simulators.bulk import BulkRunner
from gdmux_synth import toolchain
from support import exported, needs_icarus
from synthesised import netlist_verilog

pytestmark = pytest.mark.slow


def through_a_lock(core, simulator, frames=130):
    """With traffic that idles and stalls, and then after resets."""
    subject = Subject(core, simulator=simulator)
    segments = subject.standard(frames)
    steps = segments[4].steps[0]
    assert any(step.locked for step in steps) or core.entry.name == "modulator"
    return subject.run([segments[4], *segments[-3:]])


@pytest.mark.parametrize(
    ("values", "simulator"),
    [
        ({}, "verilator"),
        ({"fold": 16, "modulation": "qpsk"}, "verilator"),
        ({"equaliser": 6}, "verilator"),
        pytest.param(
            {"fold": 2, "equaliser": 3, "modulation": "bpsk"}, "icarus", marks=needs_icarus
        ),
        pytest.param(
            {"fold": 2, "modulation": "psk8", "rolloff": 0.2, "iq_bits": 6},
            "icarus",
            marks=needs_icarus,
        ),
        pytest.param(
            {"fold": 3, "modulation": "bpsk", "rolloff": 1, "iq_bits": 16},
            "icarus",
            marks=needs_icarus,
        ),
    ],
    ids=str,
)
def test_the_demodulator_equals_its_model_on_every_clock(values, simulator):
    outcome = through_a_lock(exported("demodulator", interval=6, **values), simulator)
    assert any(beat.data for beat in outcome.beats[0])


@needs_icarus
@pytest.mark.parametrize(
    "values",
    [
        {"fold": 16, "modulation": "psk8"},
        {"fold": 3, "rolloff": 0.2, "iq_bits": 6},
        {"iq_bits": 16},
    ],
    ids=str,
)
def test_the_modulator_equals_its_model_on_every_clock(values):
    assert (
        len(through_a_lock(exported("modulator", interval=2, **values), "icarus", 50).beats[0])
        > 200
    )


@needs_icarus
@pytest.mark.parametrize(
    ("module", "name", "value", "port"),
    [(snr, "AVERAGE_SHIFT", 5, "snr"), (lock, "ENOUGH_CONFIDENCE", 16, "locked")],
)
def test_the_bench_catches_a_wrong_estimate_or_lock(monkeypatch, module, name, value, port):
    monkeypatch.setattr(module, name, value)
    entry = CORES["demodulator"]
    with pytest.raises(GdmuxError, match=f": {port}: expected"):
        through_a_lock(export(entry, entry.options({"interval": 6, "fold": 2})), "icarus")


def test_frames_cross_from_verilog_to_verilog_and_the_commands_send_the_same():
    values, rng = {"users": 7, "guard": 2}, np.random.default_rng(0)
    sender = [exported(core, **values) for core in ("transmitter", "modulator")]
    listener = [exported("demodulator", **values), exported("receiver", soft=True, **values)]
    waveform, users = sender[1].options.waveform, rng.integers(0, 8, (64 * 12, 5))

    def run(cores, frames, wanted):
        runner = BulkRunner([core.design for core in cores], "verilator")
        (block,) = runner.blocks([packing.of_frames(cores[0].i, frames)], wanted, size=wanted)
        return packing.to_frames(cores[-1].o, block.data)

    samples = (
        run(sender, users, 12 * 4 * waveform.superframe_symbols).astype(np.uint16).view(np.int16)
    )
    heard = Impairments.worst(rng).apply(samples, 0.08, rng)
    received = run(listener, heard.view(np.uint16), 64 * 8)
    assert any(np.array_equal(received, users[start:][: 64 * 8]) for start in (64, 128))

    software = np.concatenate(list(modulated([users], Scheme(**values), waveform))) * 2**15
    lead_in = -(-LEAD_IN_SYMBOLS // waveform.framing.superframe_symbols)
    software = (-1) ** lead_in * software[4 * lead_in * waveform.superframe_symbols :][
        : len(samples)
    ]
    assert np.abs(software - samples @ [1, 1j])[40:].max() < 1.5


@pytest.mark.parametrize(("taps", "fold"), [(1, 1), (8, 16), (48, 5)])
def test_the_verilog_equals_its_model_through_every_step_size_and_widening(taps, fold):
    core, rng = exported("demodulator", equaliser=taps, fold=fold), np.random.default_rng(0)
    waveform, model = core.options.waveform, DemodulatorModel(core.options.waveform, taps)
    samples = Shaper(waveform).feed(random_points(waveform, 26_000, rng))
    still = Impairments(0.03, 5e-4, level_db=-12, echoes=(Echo(0.05 + 0.25j * (taps > 1), 1),))
    moving = replace(still, line_width=1e-4).apply(samples, 0.04, rng)
    # The still channel hands over to the moving one without a jump of phase.
    walked = np.angle(
        np.vdot(*(z[70_000:70_040] @ [1, 1j] for z in (still.apply(samples, 0, rng), moving)))
    )
    before = replace(still, phase=walked).apply(samples, 0.04, rng)
    heard = np.vstack([before[:70_000], moving[70_000:90_000], moving[90_000:] // 4 * 3])
    pieces, widenings, runs, units = [], set(), set(), model._units
    for piece in np.array_split(heard, 500):
        pieces.append(model.feed(piece))
        widenings.add(int(units.bandwidth_control.widening))
        runs.add(int(units.gain_loop.run))
    assert widenings == set(range(bandwidths.WIDENINGS + 1))
    assert gain.LONG_RUN in runs
    assert taps == 1 or units.adaptation.age >> adaptation.PERIOD_BITS == adaptation.PERIODS - 1
    _, gives, i, q, *_ = np.hstack(pieces)
    wanted = waveform.modem.unsigned(np.column_stack([i, q])[gives == 1])
    source = [packing.of_frames(core.i, heard.view(np.uint16))]
    (block,) = BulkRunner(core.design, "verilator").blocks(source, len(wanted), size=len(wanted))
    assert np.array_equal(packing.to_frames(core.o, block.data), wanted)


@pytest.mark.parametrize("taps", [-1, 65, 2.5])
def test_a_bad_equaliser_is_refused(taps):
    with pytest.raises(InputError, match="the equaliser's taps must be"):
        Demodulator(Scheme(), equaliser=taps)


@pytest.mark.parametrize("core", [Modulator, Demodulator])
def test_a_bad_fold_is_refused(core):
    with pytest.raises(InputError, match="the fold must be"):
        core(Scheme(), fold=0)


@needs_icarus
@pytest.mark.parametrize(("taps", "multipliers", "length"), [(0, 7, 1000), (8, 8, 2200)])
def test_the_up5ks_multipliers_and_rams_compute_the_same(tmp_path, taps, multipliers, length):
    core = exported("demodulator", fold=16, interval=2, equaliser=taps)
    rng = np.random.default_rng(1)
    (tmp_path / "core.v").write_text(core.design.text)
    script = "read_verilog core.v; synth_ice40 -dsp -top gdmux_demodulator; rename -top top"
    toolchain.yosys(f"{script}; write_json top.json", tmp_path)
    netlist = netlist_verilog(tmp_path, "ice40")
    assert netlist.count("SB_MAC16 #") == multipliers
    samples = core.entry.stimulus(
        core.options, core.i, rng, core.entry.working_frames(core.options)
    )[:length]
    model = DemodulatorModel(core.options.waveform, taps)
    model.feed(samples.view(np.int16))
    assert model._units.equaliser.weights.any() == bool(taps)
    wanted = answer(core.entry.behaviour(core.options), beats := core.i.beats(samples))
    runner = BulkRunner(replace(core.design, name="top", text=netlist), "icarus")
    assert [beat.data for beat in runner.run(beats, len(wanted))] == [beat.data for beat in wanted]
    assert sum(beat.data != 0 for beat in wanted) > 10
