"""The equaliser's figures in docs/modem.md, from the model that its Verilog equals on every clock.

Give some of `echoes`, `moving`, `voice`, `flat`, `room` and `speed` to run only those.
"""

import sys
import time
from dataclasses import replace
from multiprocessing import Pool
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np
from scipy.signal import butter, lfilter

from gdmux.radio import multipath
from gdmux.radio.channel import Echo, Impairments
from gdmux.radio.waveform import SAMPLES_A_SYMBOL
from gdmux_sdr import receive, send
from radio import POINTS, System, loss

MOST_BEHIND_DB, MOST_MORE_LOSS_DB, MOST_NANOSECONDS = 1.5, 0.1, 500
MOST_WRONG_WHILE_MOVING = 1e-3


class Job(NamedTuple):
    system: System
    esn0_db: float
    channel: dict[str, Any]
    """The impairments that are not at a random limit."""
    symbols: int = 4000
    runs: int = 100
    any_phase: bool = False
    """Whether each run turns each echo at random."""


class Run(NamedTuple):
    sinr_db: float
    best_db: float
    """Of the least-squares filter."""
    lost: int
    wrong: int
    """With those that were lost."""
    frames: int


def measured(job: Job) -> Run:
    """Each field has a value for each run, over the frames after the lead-in."""
    system, rng, runs = job.system, np.random.default_rng(0), []
    users, samples = system.sent(job.symbols, rng)
    perfect, sigma = system.perfect_points(users), (10 ** (-job.esn0_db / 10) / 2) ** 0.5
    for _ in range(job.runs):
        channel = replace(Impairments.worst(rng), **job.channel)
        if job.any_phase:
            turns = np.exp(2j * np.pi * rng.random(len(channel.echoes)))
            echoes = (
                e._replace(gain=e.gain * t) for e, t in zip(channel.echoes, turns, strict=True)
            )
            channel = replace(channel, echoes=tuple(echoes))
        if channel.drift:
            # It drifts towards the other limit, and not out of the range.
            channel = replace(channel, drift=-channel.drift * np.sign(channel.carrier_offset))
        points = system.received(samples, len(users), channel, sigma, rng)
        runs.append(
            Run(
                multipath.sinr_db(points @ [1, 1j], perfect @ [1, 1j]),
                multipath.least_squares_db(system.waveform, channel, job.esn0_db, system.taps or 1),
                int(np.count_nonzero(~points.any(axis=(1, 2)))),
                system.wrong(points, users),
                len(users),
            )
        )
    return Run(*np.transpose(runs))


def echoes(pool: Pool) -> bool:
    met = True
    sloping = {"de-emphasis, on QPSK": (8, (), multipath.de_emphasis())}
    for name, (taps, paths, response) in (multipath.channels() | sloping).items():
        system = System("qpsk" if name in sloping else "qam16", taps=taps)
        job = Job(system, 20, {"echoes": paths, "response": response})
        chosen = replace(system, taps=None)
        jobs = [
            job,
            job._replace(any_phase=True),
            job._replace(system=chosen),
            job._replace(esn0_db=25),
            job._replace(esn0_db=25, system=chosen, any_phase=True),
        ]
        core, turned, commands, *strong = pool.map(measured, jobs, 1)
        behind, behind_turned = (run.best_db - run.sinr_db for run in (core, turned))
        print(
            f"{name}, {taps} taps: least squares {core.best_db[0]:.1f} dB, "
            f"ours {core.sinr_db.mean():.1f}, at worst {behind.max():.1f} behind, "
            f"and {behind_turned.max():.1f} at any phase; commands {commands.sinr_db.mean():.1f}; "
            f"at 25 dB {strong[0].wrong.sum():.0f} of {strong[0].frames.sum():.0f} are wrong, "
            f"and by the commands at any phase {strong[1].wrong.sum():.0f}",
            flush=True,
        )
        met &= behind.max() <= MOST_BEHIND_DB and not any(run.wrong.any() for run in strong)
    return met


def moving(pool: Pool) -> bool:
    met, drift, noise = True, {"drift": 1e-6}, {"line_width": 1e-4}
    for name, channel, symbols, runs in (
        ("an echo that turns", {"echoes": (Echo(0.3, 1, 1e-5),)}, 200_000, 10),
        ("drift", drift, 50_000, 40),
        ("line width", noise, 50_000, 40),
        ("drift and line width", drift | noise, 50_000, 40),
    ):
        jobs = [Job(System(taps=taps), 22, channel, symbols, runs) for taps in (8, 16, None)]
        for job, run in zip(jobs, pool.map(measured, jobs, 1), strict=True):
            wrong = run.wrong.sum() / run.frames.sum()
            print(
                f"{name}, {job.system.taps or 'chosen'} taps: {run.sinr_db.mean():.1f} dB, "
                f"{run.lost.sum():.0f} frames lost, and {wrong:.1e} of them wrong",
                flush=True,
            )
            met &= not run.lost.any() and wrong <= MOST_WRONG_WHILE_MOVING
    return met


def flat(pool: Pool) -> bool:
    """The same noise goes through each length, so their losses differ by little but the truth."""
    met, lengths = True, (0, 1, 8, 16, 32, 48, 64, None)
    for system, points in POINTS.items():
        for ebn0_db in points[:2]:
            jobs = [(replace(system, taps=taps), ebn0_db, 12, {}) for taps in lengths]
            without, *others = (lost for _, lost, _ in pool.map(loss, jobs, 1))
            more = dict(zip(lengths[1:], np.subtract(others, without), strict=True))
            listed = ", ".join(f"{taps or 'chosen'}: {db:.2f}" for taps, db in more.items())
            print(f"{system}, {ebn0_db} dB: more loss with taps {listed}", flush=True)
            met &= max(more.values()) <= MOST_MORE_LOSS_DB
    return met


def voice_files(snr_db: float, tries: int = 20) -> int:
    """Those of 10 kB that arrive whole through de-emphasis, with this signal to noise in 3 kHz."""
    rng, rate, whole = np.random.default_rng(0), 48_000, 0
    with TemporaryDirectory() as folder:
        Path(folder, "f").write_bytes(rng.bytes(10_000))
        audio = lfilter(*butter(1, 300, fs=rate), send(Path(folder, "f"), preset="voice").signal)
        sigma = audio.std() * (rate / 2 / 3000 / 10 ** (snr_db / 10)) ** 0.5
        for _ in range(tries):
            heard = audio + rng.normal(0, sigma, len(audio))
            whole += bool(receive(heard, Path(folder, "out"), sample_rate=rate))
    return whole


def voice(pool: Pool) -> bool:
    levels = 4, 5, 6, 7, 10, 25
    whole = pool.map(voice_files, levels, 1)
    print(f"--preset voice through de-emphasis, of 20 files at {levels} dB: {whole}", flush=True)
    return min(whole[-2:]) == 20


def rooms_stood(job: tuple[float, float, float], places: int = 20) -> int:
    """Those in which under 1% of the frames are wrong, at an Es/N0 of 25 dB."""
    system, rng, stood = System("qpsk", 4, taps=None), np.random.default_rng(0), 0
    users, samples = system.sent(8000, rng)
    for _ in range(places):
        channel = Impairments(0, 1e-4, level_db=-18, response=multipath.room(*job, rng))
        points = system.received(samples, len(users), channel, 0.04, rng)
        stood += system.wrong(points, users) < len(users) / 100
    return stood


def room(pool: Pool) -> bool:
    """It has no target."""
    distances = 0.25, 0.5, 1, 2
    for rate in 100, 500:
        for seconds in 0.15, 0.3, 0.6:
            stood = pool.map(rooms_stood, [(seconds, metres, rate) for metres in distances], 1)
            print(
                f"{rate} Bd, RT60 {seconds} s, of 20 places at {distances} m: {stood}", flush=True
            )
    return True


def speed(_: Pool) -> bool:
    met, system, rng = True, System(taps=None), np.random.default_rng(0)
    _, samples = system.sent(1_000_000, rng)
    for name, channel, sigma in (
        ("noise", Impairments(level_db=-60), 50),
        ("a flat channel", Impairments(), 0.05),
        ("an echo 14.4 symbols late", Impairments(level_db=-12, echoes=(Echo(0.32, 14.4),)), 0.05),
    ):
        heard = channel.apply(samples, sigma, rng)
        system.symbols(heard[:4096])
        start = time.process_time()
        system.symbols(heard)
        nanoseconds = (time.process_time() - start) / len(heard) * SAMPLES_A_SYMBOL * 1e9
        print(f"the commands' demodulator on {name}: {nanoseconds:.0f} ns a symbol", flush=True)
        met &= nanoseconds <= MOST_NANOSECONDS
    return met


if __name__ == "__main__":
    parts = {part.__name__: part for part in (echoes, moving, voice, flat, room, speed)}
    with Pool() as workers:
        missed = [name for name in sys.argv[1:] or parts if not parts[name](workers)]
    sys.exit(f"a target was missed: {', '.join(missed)}" if missed else None)
