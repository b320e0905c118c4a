"""The modem's figures in docs/modem.md, from the model that its Verilog equals on every clock.

Give some of `loss`, `lock`, `chip` and `figure` to run only those.
"""

import runpy
import sys
from dataclasses import dataclass, replace
from multiprocessing import Pool
from pathlib import Path

import numpy as np
from scipy.signal import welch

from gdmux import Scheme
from gdmux.link.framing import Framing
from gdmux.link.modem import TITLES, Modem
from gdmux.link.soft.chase import chase_of
from gdmux.plotting import new_figure, render
from gdmux.radio.channel import Impairments
from gdmux.radio.demodulator import DemodulatorModel, Symbols
from gdmux.radio.waveform import SAMPLES_A_SYMBOL, Waveform
from gdmux_hdl.verilog import interfaces
from gdmux_hdl.verilog.convert import convert
from gdmux_sdr import demodulate
from gdmux_sdr.frames.coding import FrameCodec
from gdmux_sdr.frames.gathering import Gatherer
from gdmux_sdr.frames.modulation import modulated
from gdmux_sdr.frontend.demodulation import Demodulation
from gdmux_synth.benchmark.measure import harness, measure

MOST_LOSS, LEAST_FIRST_FRAMES, MOST_LEAKAGE = 0.3, 0.99, -40
ROOT = Path(__file__).parent.parent
RUN_SYMBOLS = 100_000
SILENCE = 2600
"""The samples after a transmission, which push out its last points."""


@dataclass(frozen=True)
class System:
    modulation: str = "qam16"
    guard: int = 0
    soft: bool = False
    taps: int | None = 0
    """Of the core's equaliser. None is the commands' choice."""

    def __str__(self) -> str:
        return f"{TITLES[self.modulation]}, guard {self.guard}{', soft' if self.soft else ''}"

    @property
    def scheme(self) -> Scheme:
        return Scheme(guard=self.guard)

    @property
    def waveform(self) -> Waveform:
        return Waveform(Framing(Modem(self.modulation), self.scheme.line_width))

    def sigma(self, ebn0_db: float) -> float:
        """Against the scrambled points' energy of 1."""
        framing, bits = self.waveform.framing, sum(self.scheme.user_widths)
        return (framing.frame_symbols / bits / 10 ** (ebn0_db / 10) / 2) ** 0.5

    def sent(self, symbols: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """Whole superframes of users' frames, and their samples with the lead-in."""
        scheme, framing = self.scheme, self.waveform.framing
        count = -(-symbols // framing.superframe_symbols) * framing.interval
        users = rng.integers(0, 2 ** scheme.user_widths[0], (count, len(scheme.user_widths)))
        samples = np.concatenate(list(modulated([users], scheme, self.waveform)))
        return users, samples.view(np.float32).reshape(-1, 2) * 2**15

    def symbols(self, heard: np.ndarray) -> Symbols:
        if self.taps is not None:
            return DemodulatorModel(self.waveform, self.taps).feed(heard)
        demodulation = Demodulation(self.waveform)
        return demodulation.feed(heard.astype(np.float32).view(np.complex64)[:, 0])

    def received(
        self,
        samples: np.ndarray,
        count: int,
        impairments: Impairments,
        sigma: float,
        rng: np.random.Generator,
    ) -> np.ndarray:
        """The points of the `count` frames that were sent. Those of a lost frame are zero."""
        waveform, framing = self.waveform, self.waveform.framing
        heard = impairments.apply(np.pad(samples, ((0, SILENCE), (0, 0))), sigma, rng)
        frames = Gatherer(waveform).feed(self.symbols(heard), is_last=True)
        frames = frames.rows(~frames.is_fill)
        # A superframe is told by its time, counted back from the end: the first may be missing.
        times = (frames.sample * (1 + impairments.clock_offset) - len(samples)) / SAMPLES_A_SYMBOL
        late = (times + 128) / waveform.superframe_symbols - frames.number / framing.interval
        places = np.rint(late).astype(int) * framing.interval + frames.number + count
        points = np.zeros((count, framing.frame_symbols, 2), int)
        kept = (places >= 0) & (places < count)
        points[places[kept]] = frames.points[kept]
        return points

    @property
    def codec(self) -> FrameCodec:
        framing = self.waveform.framing
        return FrameCodec(self.scheme, framing, chase_of(self.scheme, framing.modem, self.soft))

    def wrong(self, points: np.ndarray, users: np.ndarray) -> int:
        """Of frames of points, from a superframe's first."""
        labels = self.waveform.modem.slice(points)
        decoded = self.codec.decode(points, labels, np.arange(len(points)))
        return int((decoded.users != users).any(axis=1).sum())

    def perfect_points(self, users: np.ndarray) -> np.ndarray:
        return self.waveform.modem.fixed_points[self.codec.encode(users, np.arange(len(users)))]


def loss(job: tuple[System, float, int, dict]) -> tuple[float, float, float]:
    """Our frame error rate, the loss in dB, and two standard errors of that.

    Each run has other impairments, at their limits but for those `fixed`. A frame that does not
    come counts as wrong. The perfect receiver gets the same frames, at three values of Eb/N0.
    """
    system, ebn0_db, runs, fixed = job
    rng, waveform, steps = np.random.default_rng(0), system.waveform, np.array([0, -0.2, -0.4])
    users, samples = system.sent(RUN_SYMBOLS, rng)
    perfect, ours, theirs = system.perfect_points(users), [], np.zeros(3)
    for _ in range(runs):
        impairments = replace(Impairments.worst(rng), **fixed)
        points = system.received(samples, len(users), impairments, system.sigma(ebn0_db), rng)
        ours.append(system.wrong(points, users))
        noise = rng.standard_normal(perfect.shape, np.float32) * waveform.modem.unit
        for n, step in enumerate(steps):
            theirs[n] += system.wrong(
                np.rint(perfect + noise * system.sigma(ebn0_db + step)).astype(int), users
            )
    slope, at_zero = np.polyfit(-steps, np.log(theirs), 1)
    doubt = 2 * np.sqrt(np.var(ours) / runs / np.mean(ours) ** 2 + 1 / theirs[1]) / slope
    return sum(ours) / runs / len(users), (np.log(sum(ours)) - at_zero) / slope, doubt


# Eb/N0 for frame error rates near 1e-1, 1e-2 or 1e-3, and 1e-4.
POINTS = {
    System("qam16"): (9.7, 12.3, 15.0),
    System("qam16", 4): (8.1, 10.6, 11.6),
    System("qam16", 4, True): (6.5, 8.7, 9.4),
    System("psk8", 4, True): (5.8, 7.2, 8.5),
    System("qpsk", 4, True): (3.3, 4.5, 5.9),
    System("bpsk"): (6.4, 8.6, 11.2),
    System("bpsk", 4, True): (3.3, 4.5),
}


def losses(pool: Pool) -> bool:
    jobs = []
    for system, points in POINTS.items():
        symbols = system.waveform.framing.frame_symbols
        for ebn0_db, frames in zip(points, (1e5, 4e5, 2e6), strict=False):
            jobs.append((system, ebn0_db, int(np.clip(frames * symbols / RUN_SYMBOLS, 8, 300)), {}))
    met = True
    for (system, ebn0_db, *_), (rate, lost, doubt) in zip(jobs, pool.imap(loss, jobs), strict=True):
        print(
            f"{system}, {ebn0_db} dB: frame errors {rate:.1e}, loss {lost:.2f} +- {doubt:.2f} dB",
            flush=True,
        )
        met &= lost <= MOST_LOSS
    return met


def locked_share(job: tuple[System, float], tries: int = 500) -> float:
    """From a random start, within three superframes."""
    (system, ebn0_db), rng = job, np.random.default_rng(0)
    waveform, (_, samples) = system.waveform, system.sent(1, rng)
    superframe, locked = SAMPLES_A_SYMBOL * waveform.superframe_symbols, 0
    for _ in range(tries):
        impairments = replace(Impairments.worst(rng), delay=rng.uniform(0, superframe))
        end = int(impairments.delay) + 3 * superframe + 64
        heard = impairments.apply(samples[:end], system.sigma(ebn0_db), rng)[: 3 * superframe]
        symbols = DemodulatorModel(waveform).feed(heard)
        locked += bool(symbols.locked[-1] and symbols.mirrored[-1] == impairments.swapped)
    return locked / tries


def first_frame_share(job: tuple[System, float], tries: int = 500) -> float:
    """Of recordings that start with their lead-in, through `demodulate`. Noise may still make the
    frame wrong, so it has arrived if most of its superframe's are right, and in their places."""
    (system, ebn0_db), rng = job, np.random.default_rng(0)
    users, samples = system.sent(1, rng)
    options = {"modulation": system.modulation, "guard": system.guard, "soft": system.soft}
    samples, arrived = np.pad(samples, ((0, SILENCE), (0, 0))), 0
    for _ in range(tries):
        heard = Impairments.worst(rng).apply(samples, system.sigma(ebn0_db), rng)
        first = demodulate(heard @ [1, 1j], sps=SAMPLES_A_SYMBOL, **options).users[: len(users)]
        arrived += len(first) == len(users) and (first == users).all(axis=1).mean() > 0.5
    return arrived / tries


def locks(pool: Pool) -> bool:
    jobs = [(system, ebn0_db) for system, points in POINTS.items() for ebn0_db in points[:2]]
    arrived, locked = pool.map(first_frame_share, jobs, 1), pool.map(locked_share, jobs, 1)
    for (system, ebn0_db), first, quick in zip(jobs, arrived, locked, strict=True):
        print(
            f"{system}, {ebn0_db} dB: the first frame arrives in {first:.1%}; "
            f"{quick:.1%} locked within three superframes",
            flush=True,
        )
    return min(arrived) >= LEAST_FIRST_FRAMES


def chip(_: Pool) -> bool:
    met, example = True, runpy.run_path(str(ROOT / "examples/radio.py"))["RadioReceiver"]
    for soft in False, True:
        design = convert(interfaces.axis(example(Scheme(guard=4), 16, soft)), "radio")
        result = measure(harness(design), "up5k", seeds=1)
        print(
            f"demodulator --fold 16 and receiver --guard 4{' --soft' * soft} on UP5K: {result}",
            flush=True,
        )
        met &= (result["mhz"] or 0) >= 16
    return met


def figure(pool: Pool) -> bool:
    picture = new_figure(12, 4)
    spectra, by_carrier, by_clock = picture.subplots(1, 3)
    rng, leakage = np.random.default_rng(0), []
    # Table IV's three rows between two of TDM, whose frames have the length of packed ones.
    for label, width, modulation in (
        ("TDM on BPSK", 15, "bpsk"),
        ("GDM, leaders on BPSK", 20, "bpsk"),
        ("GDM, leaders on QPSK", 20, "qpsk"),
        ("GDM, leaders on 16-QAM", 20, "qam16"),
        ("TDM or packed GDM on 16-QAM", 15, "qam16"),
    ):
        scheme = Scheme(format={15: "packed", 20: "leaders"}[width])
        waveform = Waveform(Framing(Modem(modulation), width))
        samples = np.concatenate(
            list(modulated([rng.integers(0, 2, (20_000, 15))], scheme, waveform))
        )
        rates, power = map(
            np.fft.fftshift, welch(samples, 4, nperseg=512, return_onesided=False, detrend=False)
        )
        leakage.append(10 * np.log10(power[np.abs(rates) > 0.75].sum() / power.sum()))
        symbols = waveform.framing.frame_symbols
        edges = np.interp([0.005, 0.995], np.cumsum(power) / power.sum(), rates) * symbols
        print(f"{label}: 99% in {np.ptp(edges):.1f} frame rates; {leakage[-1]:.1f} dB beyond 0.75")
        style = "--" if width == 15 else "-"
        spectra.plot(rates * symbols, 10 * np.log10(power / power.max()), style, lw=1, label=label)
    spectra.set(
        title="15 users",
        xlabel="frequency, in frame rates",
        ylabel="dB",
        xlim=(-18, 18),
        ylim=(-75, 3),
    )
    spectra.legend(loc="lower center", fontsize=7)

    sweeps = (
        (
            by_carrier,
            "carrier_offset",
            np.arange(0, 0.101, 0.0125),
            100,
            "carrier offset, % of the symbol rate",
        ),
        (by_clock, "clock_offset", np.arange(0, 3.1e-3, 5e-4), 1e6, "clock offset, ppm"),
    )
    for axes, name, values, scale, label in sweeps:
        for system, ebn0_db in (System("qam16"), 12.3), (System("qam16", 4, True), 7.8):
            results = pool.map(loss, [(system, ebn0_db, 10, {name: value}) for value in values])
            _, lost, doubt = np.transpose(results)
            axes.errorbar(values * scale, lost, doubt, fmt="o-", ms=3, capsize=2, label=str(system))
        axes.axhline(MOST_LOSS, color="k", lw=1, ls=":")
        axes.set(
            title="Loss, with 1% of the frames wrong", xlabel=label, ylabel="dB", ylim=(0, 0.6)
        )
        axes.legend(loc="upper left", fontsize=8)
    for axes in picture.axes:
        axes.grid(alpha=0.3)
    (ROOT / "docs/figures/radio.png").write_bytes(render(picture, "png"))
    return max(leakage) < MOST_LEAKAGE


if __name__ == "__main__":
    parts = {"loss": losses, "lock": locks, "chip": chip, "figure": figure}
    with Pool() as workers:
        missed = [name for name in sys.argv[1:] or parts if not parts[name](workers)]
    sys.exit(f"a target was missed: {', '.join(missed)}" if missed else None)
