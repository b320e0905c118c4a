"""What the demodulator must stand, on the model that the hardware equals on every clock."""

from dataclasses import replace

import numpy as np
import pytest

from gdmux.link.modem import MODULATIONS
from gdmux.radio.channel import Impairments
from gdmux.radio.demodulator import DemodulatorModel
from gdmux.radio.units import carrier, snr, timing
from gdmux_hdl.catalog.behaviour import answer
from gdmux_hdl.catalog.table import CORES
from on_air import decibels, last_lock, sigma_for, signal, waveform_of

pytestmark = pytest.mark.slow

# Where a tenth of the frames are wrong, with 15 users and no guard.
POOR = {"bpsk": 5, "qpsk": 7.5, "psk8": 13, "qam16": 13.3}


@pytest.mark.parametrize(
    ("modulation", "esn0_db", "rolloff"),
    [
        *((m, db, 0.35) for m, db in POOR.items()),
        ("qam16", 19, 0.35),
        ("qam16", 16, 0.2),
        ("qpsk", 9, 1),
    ],
)
def test_it_adds_under_a_third_of_a_decibel_with_every_impairment(modulation, esn0_db, rolloff):
    waveform, rng = (
        waveform_of(modulation, 4 * len(modulation), rolloff=rolloff),
        np.random.default_rng(1),
    )
    points, samples = signal(waveform, 60_000 // waveform.superframe_symbols, rng)
    heard = Impairments.worst(rng).apply(samples, sigma_for(esn0_db), rng)
    _, errors = last_lock(waveform, heard, points)
    assert -0.1 < decibels(errors[6000:]) + esn0_db < 0.3


@pytest.mark.parametrize("modulation", MODULATIONS)
def test_it_locks_within_three_superframes(modulation):
    waveform, rng = waveform_of(modulation), np.random.default_rng(2)
    superframe, locked, tries = 4 * waveform.superframe_symbols, 0, 400
    _, samples = signal(waveform, 5, rng)
    for _ in range(tries):
        impairments = replace(Impairments.worst(rng), delay=rng.uniform(0, superframe))
        heard = impairments.apply(samples, sigma_for(POOR[modulation]), rng)
        symbols = DemodulatorModel(waveform).feed(heard[: 3 * superframe])
        locked += symbols.locked[-1] and symbols.mirrored[-1] == impairments.swapped
    assert locked >= 0.99 * tries


def test_its_estimates():
    waveform, rng = waveform_of(), np.random.default_rng(0)
    impairments = Impairments(carrier_offset=-0.031, clock_offset=7e-4, level_db=-20)
    symbols = DemodulatorModel(waveform).feed(
        impairments.apply(signal(waveform, 60, rng)[1], sigma_for(15), rng)
    )
    assert symbols.snr[-9000:].mean() * snr.READING_UNIT == pytest.approx(15, abs=0.7)
    assert symbols.carrier_offset[-1] * carrier.READING_UNIT == pytest.approx(-0.031, abs=1e-4)
    assert symbols.clock_offset[-1] * timing.READING_UNIT == pytest.approx(7e-4, abs=5e-5)


TROUBLES = {
    "long noise": lambda rng: rng.normal(0, 3000, (1_000_000, 2)),
    "faint noise": lambda rng: rng.integers(-2, 3, (100_000, 2)),
    "zeros": lambda rng: np.zeros((100_000, 2)),
    "a huge input": lambda rng: rng.choice([-32768, 32767], (100_000, 2)),
    "the highest value": lambda rng: np.full((100_000, 2), 32767),
    "a tone": lambda rng: 9000 * np.exp(0.05j * np.arange(100_000)).view(float).reshape(-1, 2),
}


@pytest.mark.parametrize("trouble", TROUBLES)
@pytest.mark.parametrize("modulation", ["bpsk", "qam16"])
@pytest.mark.parametrize("taps", [0, 16])
def test_trouble_gives_no_lock_and_the_signal_is_found_again(trouble, modulation, taps):
    waveform, rng = waveform_of(modulation), np.random.default_rng(0)
    points, samples = signal(waveform, 8, rng)
    before, after = (Impairments.worst(rng).apply(samples, sigma_for(17), rng) for _ in range(2))
    heard = np.vstack([before, TROUBLES[trouble](rng), after]).astype(np.int16)
    symbols, resumes = DemodulatorModel(waveform, taps).feed(heard), len(heard) - len(after)
    during = (symbols.sample > len(before) + 4 * waveform.superframe_symbols) & (
        symbols.sample < resumes
    )
    assert not np.any([symbols.locked[during], symbols.i[during], symbols.q[during]])
    start, errors = last_lock(waveform, heard, points, taps)
    assert resumes < start < resumes + 4 * 4 * waveform.superframe_symbols
    # An equaliser's first steps are large, and add noise.
    assert decibels(errors) < (-14 if taps else -15)


@pytest.mark.parametrize("modulation", MODULATIONS)
@pytest.mark.parametrize("taps", [0, 8])
def test_no_jump_of_phase_or_frequency_leaves_a_false_lock(modulation, taps):
    waveform, rng = waveform_of(modulation, 8), np.random.default_rng(0)
    points, samples = signal(waveform, 14, rng)
    at, superframe = len(samples) // 2 + 300, 4 * waveform.superframe_symbols
    # The last are the offsets at which pilots, or the constellation, look as if they stood still.
    jumps = [(turn / 24, 0) for turn in range(1, 24)] + [
        (0, f) for f in (1 / 34, 1 / 8, 1 / 4, 0.004)
    ]
    for turn, offset in jumps:
        turned = samples @ [1, 1j] / 2
        turned[at:] *= np.exp(2j * np.pi * (turn + offset / 4 * np.arange(len(turned) - at)))
        heard = turned.view(float).reshape(-1, 2).astype(np.int16)
        locked = DemodulatorModel(waveform, taps).feed(heard).locked
        if offset < 0.05 or locked[-superframe // 2 :].all():
            _, errors = last_lock(waveform, heard, points, taps)
            assert decibels(errors[-superframe // 2 :]) < -15, (turn, offset)


@pytest.mark.parametrize("dropped", [1, 2, 4, 7, 136, 1448, 5000])
def test_dropped_samples_break_nothing_for_good(dropped):
    waveform, rng = waveform_of(), np.random.default_rng(dropped)
    points, samples = signal(waveform, 40, rng)
    heard = Impairments.worst(rng).apply(samples, sigma_for(22), rng)
    symbols = DemodulatorModel(waveform).feed(
        np.delete(heard, slice(20_000, 20_000 + dropped), axis=0)
    )
    last = np.column_stack([symbols.i, symbols.q])[symbols.gives == 1][-3000:]
    labels = waveform.modem.slice(last).tobytes()
    assert labels in waveform.modem.slice(points).tobytes()


def test_pieces_give_the_points_of_the_whole():
    waveform, rng = waveform_of(), np.random.default_rng(0)
    heard = Impairments.worst(rng).apply(signal(waveform, 4, rng)[1], 0.1, rng)
    synchroniser = DemodulatorModel(waveform)
    pieces = [synchroniser.feed(piece) for piece in np.split(heard, [1, 1, 200, 3001])]
    assert np.array_equal(np.hstack(pieces), DemodulatorModel(waveform).feed(heard))


@pytest.mark.parametrize("soft", [False, True])
def test_the_receiver_behind_it_trusts_no_frame_of_a_lost_or_false_lock(soft):
    values, rng = {"guard": 4, "interval": 16}, np.random.default_rng(0)

    def chain(*cores, **more):
        return [
            part
            for core in cores
            for part in CORES[core].behaviour(CORES[core].options(values | more))
        ]

    sender = chain("transmitter", "modulator")
    listener = chain("demodulator") + chain("receiver", soft=soft)
    frames = sender[0].i.beats(rng.integers(0, 16, (16 * 14, 11)))
    samples = sender[-1].o.frames_of(answer(sender, frames)).astype(np.uint16).view(np.int16)
    sent, wrong = {beat.data for beat in frames}, []
    faults = [
        lambda z: z[40:],
        lambda z: z[:, ::-1],
        lambda z: -z,
        lambda z: z * (np.arange(len(z)) > 900)[:, None],
    ]
    for fault in faults * 3:
        heard = Impairments.worst(rng).apply(samples, sigma_for(22), rng)
        at = rng.integers(4500, 6000)
        heard = np.vstack([heard[:at], fault(heard[at:])]).astype(np.int16)
        beats = answer(listener, listener[0].i.beats(heard.view(np.uint16)))
        wrong.append(sum(beat.trusted and beat.data not in sent for beat in beats))
        assert all(beat.trusted and beat.data in sent for beat in beats[-20:])
    # Only those that come before the fault has shown in any frame.
    assert np.mean(wrong) < (0.2 if soft else 1)
