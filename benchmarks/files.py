"""The figures of `send` and `receive` in docs/radio.md. It exits with 1 if a target is missed.

Give some of `rates`, `noise`, `losses` and `speed` to run only those.
"""

import os
import re
import subprocess
import sys
import time
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from scipy.signal import upfirdn

from gdmux.radio.waveform import root_raised_cosine
from gdmux_sdr import Sent, receive, send
from gdmux_sdr.recordings.raw import encoded

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from airwaves import LOSSES, in_audio_noise, noisy, turned
from airwaves import noise as white_noise

LONG = 200_000
LEAST_BITS_A_SYMBOL, LEAST_CABLE, LEAST_VOICE = 2.25, 25_000, 2100
LEAST_SPEED, MOST_GROWTH_MB = 2.048e6, 1
TRIES, LEAST_WHOLE = 10, 9


@cache
def sent(size: int, **options: object) -> Sent:
    with TemporaryDirectory() as folder:
        Path(folder, "f").write_bytes(np.random.default_rng(size).bytes(size))
        return send(Path(folder, "f"), **options)


def arrives(samples: np.ndarray) -> bool:
    with TemporaryDirectory() as folder:
        return bool(receive(samples, folder))


def rates() -> bool:
    print("| bytes | bits a symbol | cable, bit/s | voice, bit/s |")
    for size in 100, 2000, 30_000, LONG:
        plain = sent(size)
        audio = [sent(size, preset="cable"), sent(size, preset="voice", sample_rate=8000)]
        net = 8 * size * plain.sps / plain.samples
        cable, voice = (8 * size / each.seconds for each in audio)
        print(f"| {size:,} | {net:.2f} | {cable:,.0f} | {voice:,.0f} |", flush=True)
    return net >= LEAST_BITS_A_SYMBOL and cable >= LEAST_CABLE and voice >= LEAST_VOICE


def noise() -> bool:
    """The first figure of each row is its target."""
    met = True

    def iq(snr_db: float, seed: int) -> np.ndarray:
        return noisy(turned(sent(10**6).signal, 0.03 * (seed - 4.5)), snr_db, seed=seed)

    def voice(snr_db: float, seed: int) -> np.ndarray:
        audio = sent(LONG, preset="voice", sample_rate=8000).signal
        return in_audio_noise(audio, 8000, snr_db, seed)

    for what, heard, levels in (
        ("1 MB, Es/N0", iq, (13, 12.5)),
        ("200 kB by voice, SNR in 3 kHz", voice, (5.5, 4.5, 4)),
    ):
        wholes = [sum(arrives(heard(db, seed)) for seed in range(TRIES)) for db in levels]
        counts = (
            f"{whole} of {TRIES} at {db} dB" for whole, db in zip(wholes, levels, strict=True)
        )
        print(f"{what}: {', '.join(counts)}", flush=True)
        met &= wholes[0] >= LEAST_WHOLE
    return met


def losses() -> bool:
    """Each is as long as is promised, at a random place."""
    rng, met = np.random.default_rng(0), True
    for size, tries in (1, 10), (3000, 10), (30_000, 4), (400_000, 1):
        samples, failed = noisy(turned(sent(size).signal, 0.1), 30), []
        count = int(np.clip(len(samples) / 20, 4 * 500, 4 * 50_000))
        for name, lose in LOSSES.items():
            starts = rng.integers(len(samples) - count, size=tries).tolist()
            failed += [(name, at) for at in starts if not arrives(lose(samples, at, count))]
        total = tries * len(LOSSES)
        print(f"{size:,} bytes: {total - len(failed)} of {total} arrive", *failed, flush=True)
        met &= not failed
    return met


def _timed(samples: np.ndarray, copies: int, has_a_file: bool) -> tuple[float, list[float], float]:
    """Of the whole command, on a pipe and one processor: the seconds, the megabytes that it holds
    after each copy, and the most that it held."""
    data = encoded(samples * np.float32(0.25 / np.std(samples)), "cu8")
    command = "-m gdmux_cli receive - --from cu8 --sample-rate 2048000 -o".split()
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    start, held = time.perf_counter(), []
    with (
        TemporaryDirectory() as folder,
        subprocess.Popen([sys.executable, *command, folder], **pipes) as process,
    ):
        os.sched_setaffinity(process.pid, {min(os.sched_getaffinity(0))})
        for _ in range(copies):
            process.stdin.write(data)
            status = Path(f"/proc/{process.pid}/status").read_text()
            most, now = (int(kb) / 1024 for kb in re.findall(r"Vm(?:HWM|RSS):\s*(\d+)", status))
            held.append(now)
    assert process.returncode == (0 if has_a_file else 1)
    return time.perf_counter() - start, held, most


def speed() -> bool:
    """A long recording less a short one, which leaves out the start."""
    met, count = True, 10_000_000
    points = np.random.default_rng(0).choice([1, -1, 1j, -1j], count // 4)
    stranger = upfirdn(root_raised_cosine(0.35, 10), points, 4).astype(np.complex64)

    def ours(symbol_rate: int, snr_db: float) -> np.ndarray:
        sps = 2_048_000 / symbol_rate
        return noisy(turned(sent(int(count / sps / 3.5), sps=sps).signal, 0.05), snr_db, sps)

    for what, make in {
        "searching noise": lambda: white_noise(count, 1),
        "searching beside 512 kBd that is not ours": lambda: noisy(stranger, 20),
        "9,600 Bd at 20 dB": lambda: ours(9600, 20),
        "250 kBd at 20 dB": lambda: ours(250_000, 20),
        "250 kBd at 13 dB": lambda: ours(250_000, 13),
        "512 kBd at 20 dB": lambda: ours(512_000, 20),
        "1,024 kBd at 20 dB": lambda: ours(1_024_000, 20),
    }.items():
        samples, has_a_file = make(), not what.startswith("searching")
        # The first run fills the caches.
        _, (short, _, _), (long, held, most) = (_timed(samples, n, has_a_file) for n in (1, 2, 20))
        rate = 18 * len(samples) / (long - short)
        # The median, since the search takes its largest window's room only when it first needs it.
        growth = np.median(np.diff(held))
        print(
            f"{what}: {rate / 1e6:.1f} million samples a second; at most {most:.0f} MB, and "
            f"{growth:+.1f} with each {len(samples):,} samples",
            flush=True,
        )
        met &= rate >= LEAST_SPEED and growth <= MOST_GROWTH_MB
    return met


if __name__ == "__main__":
    parts = {part.__name__: part for part in (rates, noise, losses, speed)}
    results = [parts[name]() for name in sys.argv[1:] or parts]
    sys.exit(not all(results))
