"""The figures of docs/link.md, from the bit-exact models.

Last come the speeds of the commands that move frames in bulk. `speed` gives only those.
"""

import sys
from math import comb
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from commands import timed

from gdmux import Scheme
from gdmux.ber import theory
from gdmux.ber.quantisation import fixed_point_loss, worst_tail_error
from gdmux.link import noise
from gdmux.link.framing import MARKER_SYMBOLS, SEARCH_ERRORS, Framing
from gdmux.link.modem import MODULATIONS, Modem
from gdmux.words import to_bits

SCHEME = Scheme()
TRIALS = 1000
rng = np.random.default_rng(0)


def generator() -> None:
    sizes, chances = noise.distribution()
    i, q = (noise.samples(noise.initial_states(0, axis), 2_000_000) for axis in range(2))
    print(
        f"noise: reaches {sizes.max():.2f} sigma; variance {chances @ sizes**2:.5f}; worst tail "
        f"error to 6 sigma {worst_tail_error(out_to=6):.2%}; "
        f"I-Q correlation {np.corrcoef(i, q)[0, 1]:.5f}"
    )
    for modem in map(Modem, MODULATIONS):
        losses = [
            fixed_point_loss(modem, theory.noise_sigma(SCHEME, modem, db)) for db in range(0, 15, 2)
        ]
        print(f"fixed point, {modem.modulation}, 0 to 14 dB: at most {np.abs(losses).max():.3f} dB")


def heard(framing: Framing, superframes: int, ebn0_db: float) -> list[int]:
    """Scrambled points have the nominal energy, so Eb is that of the data symbols."""
    modem = framing.modem
    line = SCHEME.encode(rng.integers(0, 2, (superframes * framing.interval, SCHEME.users)))
    steps = framing.transmit(modem.labels(to_bits(line, SCHEME.widths)))
    points = modem.points[[step.gives.data for step in steps if step.gives]]
    sigma = (framing.frame_symbols / SCHEME.users / 10 ** (ebn0_db / 10) / 2) ** 0.5
    i, q = rng.normal(0, sigma, (2, len(points)))
    return modem.decide(points.real + i, points.imag + q).tolist()


def synchronisation(modulation: str, ebn0_db: float) -> None:
    framing = Framing(Modem(modulation), SCHEME.line_width)
    superframe, times, false = framing.superframe_symbols, [], 0
    for offset in rng.integers(0, superframe, TRIALS):
        steps = framing.receive(heard(framing, 8, ebn0_db)[offset:])
        times.append(next(n for n, step in enumerate(steps, 1) if step.locked))
        false += (offset + times[-1]) % superframe != MARKER_SYMBOLS
    locked = [step.locked for step in framing.receive(heard(framing, TRIALS, ebn0_db))]
    print(
        f"sync, {modulation}, {ebn0_db} dB: overhead {MARKER_SYMBOLS / superframe:.1%} of "
        f"{superframe}; lock after {np.mean(times):.0f} symbols, at most {max(times)}; "
        f"{false} false locks in {TRIALS}; "
        f"lost {np.count_nonzero(np.diff(np.array(locked, int)) < 0)} times in {TRIALS} superframes"
    )


def false_locks(symbols: int = 100_000_000) -> None:
    framing, count = Framing(Modem("bpsk"), SCHEME.line_width), 0
    for _ in range(symbols // 10**6):
        steps = framing.receive(rng.integers(0, 2, 10**6).tolist())
        count += np.count_nonzero(np.diff(np.fromiter((s.locked for s in steps), np.int8)) > 0)
    exact = sum(comb(MARKER_SYMBOLS, k) for k in range(SEARCH_ERRORS + 1)) / 2**MARKER_SYMBOLS
    print(f"false locks on noise: {count} in {symbols:,} symbols; in theory {exact:.2e} a symbol")


def _rate(command: str, frames: int, folder: Path) -> tuple[float, float]:
    """Frames a second, of wall time and of CPU time, beyond what a short run takes."""
    times = []
    # The first run builds.
    for count in (frames // 16, frames // 16, frames):
        for user in range(SCHEME.users):
            (folder / f"user{user}").write_bytes(rng.bytes(count // 8))
        times.append(timed(command.format(frames=count), folder))
    extra = frames - frames // 16
    return extra / (times[2].wall - times[1].wall), extra / (times[2].cpu - times[1].cpu)


def speed() -> bool:
    """Whether `run` is at least as fast as `ber --engine rtl`."""
    files = " ".join(f"user{user}" for user in range(SCHEME.users))
    run = f"run {files} -o out --simulator verilator"
    commands = {
        "ber --engine rtl": ("ber --engine rtl --ebn0 30 --frames {frames}", 1 << 22),
        "run": (run, 1 << 24),
        "run --ebn0": (f"{run} --ebn0 12", 1 << 22),
        "vectors mux": ("vectors mux -o set --frames {frames}", 1 << 23),
    }
    rates = {}
    with TemporaryDirectory() as folder:
        for name, (command, frames) in commands.items():
            wall, cpu = rates[name] = _rate(command, frames, Path(folder))
            print(f"{name}: {wall / 1e6:.2f} million frames a second, {cpu / 1e6:.2f} a CPU second")
    return rates["run"][0] >= rates["ber --engine rtl"][0]


if sys.argv[1:] != ["speed"]:
    generator()
    for case in (("qam16", 4), ("qam16", 12), ("bpsk", 4), ("bpsk", 8)):
        synchronisation(*case)
    false_locks()
if not speed():
    sys.exit("missed: run is slower than ber --engine rtl")
