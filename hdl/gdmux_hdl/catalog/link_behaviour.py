"""What the link's engines must do, and the signals worth trying on them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.random import Generator

from gdmux.algebra.field import Array
from gdmux.beats import Beat, Port, Step
from gdmux.link import noise
from gdmux.link.framing import Framing
from gdmux.link.trust import vouch
from gdmux.multiplex.detection import is_easily_fooled
from gdmux.words import from_bits, from_words, to_bits

from ..link.ends import architecture
from . import soft_behaviour as soft
from .behaviour import Behaviour, Slotted, answer, given
from .multiplex import demux, mux
from .options import Options
from .stimulus import affordable, uniform

_SENT_FOR_EACH = 8
"""The transmitter's frames for each one that the receiver's stimulus counts."""


def _labels(options: Options) -> Port:
    modem = options.modem
    return Port((modem.bits,) * modem.symbols(options.scheme.line_width), serial=True)


def _point(options: Options) -> Port:
    return Port((options.iq_bits,) * 2)


def _unchanged(frames: Array) -> Array:
    return frames


def _ends(options: Options) -> tuple[Options, Port, Port]:
    """The options of the mux and the demux inside, and a line frame whole and in symbols."""
    widths = options.scheme.widths
    inner = options.replace(arch=architecture(options.scheme, options.modem))
    return inner, Port(widths), Port(widths, serial=True, has_last=True)


def word_mux(options: Options) -> list[Behaviour]:
    inner, word, symbols = _ends(options)
    if not inner.serial:
        return [mux(inner)]
    slots = range(symbols.beats_per_frame)
    return [mux(inner), Slotted(_unchanged, symbols, word, len(slots), slots, slots[-1:])]


def word_demux(options: Options) -> list[Slotted]:
    inner, word, symbols = _ends(options)
    if not inner.serial:
        return [demux(inner)]
    slots = range(symbols.beats_per_frame)
    return [Slotted(_unchanged, word, symbols, len(slots), gives=slots), demux(inner)]


def gearbox(options: Options) -> Slotted:
    widths, labels = options.scheme.widths, _labels(options)
    slots = range(labels.beats_per_frame)

    def split(line: Array) -> Array:
        return options.modem.labels(to_bits(line, widths))

    return Slotted(split, Port(widths), labels, len(slots), gives=slots)


def degearbox(options: Options) -> Slotted:
    widths, labels = options.scheme.widths, _labels(options)
    slots = range(labels.beats_per_frame)

    def join(rows: Array) -> Array:
        return from_bits(options.modem.line_bits(rows, sum(widths)), widths)

    return Slotted(join, labels, Port(widths), len(slots), slots, slots[-1:])


def mapper(options: Options) -> Slotted:
    modem = options.modem
    points = modem.unsigned(modem.fixed_points)
    return Slotted(lambda labels: points[labels[:, 0]], Port((modem.bits,)), _point(options))


def slicer(options: Options) -> Slotted:
    modem = options.modem
    ports = _point(options), Port((modem.bits,))
    return Slotted(lambda points: modem.slice(modem.signed(points))[:, None], *ports)


def gaussian(options: Options) -> Slotted:
    """A source. Its input beats are empty, and only count the samples wanted."""

    def draw(requests: Array) -> Array:
        samples = noise.samples(noise.initial_states(options.noise_seed), len(requests))
        return samples[:, None] % 2**noise.SAMPLE_BITS

    return Slotted(draw, Port((0,), serial=True), Port((noise.SAMPLE_BITS,)))


def channel(options: Options) -> Slotted:
    modem = options.modem
    states = [noise.initial_states(options.noise_seed, axis) for axis in range(2)]

    def disturb(points: Array) -> Array:
        return modem.unsigned(options.awgn.apply(modem.signed(points), options.level, states))

    return Slotted(disturb, _point(options), _point(options))


@dataclass(frozen=True)
class ToLabels:
    """From line words to labels."""

    framing: Framing

    @property
    def i(self) -> Port:
        return Port((self.framing.line_width,))

    @property
    def o(self) -> Port:
        return Port((self.framing.modem.bits,))

    @property
    def period(self) -> int:
        return self.framing.frame_symbols

    def steps(self, beats: Sequence[Beat]) -> Iterator[Step]:
        words, framing = [beat.data for beat in beats], self.framing
        return framing.transmit(from_words(words, [framing.modem.bits] * framing.frame_symbols))


@dataclass(frozen=True)
class FromLabels:
    """From labels to line words. If `i` has soft bits between a label and its range flag, it
    gives each label with them instead, and with a bit above for a frame's first."""

    framing: Framing
    i: Port

    @property
    def _soft_bits(self) -> int:
        return self.i.width - self.framing.modem.bits - 1

    @property
    def o(self) -> Port:
        return self.i if self._soft_bits else Port((self.framing.line_width,))

    @property
    def period(self) -> int:
        return self.framing.frame_symbols

    def steps(self, beats: Sequence[Beat]) -> Iterator[Step]:
        bits, top = self.framing.modem.bits, self.i.width - 1
        labels = [beat.data >> top << bits | beat.data % 2**bits for beat in beats]
        if not self._soft_bits:
            yield from self.framing.receive(labels)
            return
        soft_mask = 2**top - 2**bits
        tracked = self.framing.track(labels)
        for beat, (slot, label, clean, locked) in zip(beats, tracked, strict=True):
            word = (slot == 0) << top | beat.data & soft_mask | label
            yield Step(True, None if slot is None else Beat(word, trusted=clean), locked)


def _up_to_frames(options: Options, slicing: Slotted) -> list[Behaviour]:
    """A hard or soft slicer with the range flag above its word, and then the deframer."""
    modem, flagged = options.modem, Port((*slicing.o.widths, 1))

    def with_flag(points: Array) -> Array:
        flags = modem.is_out_of_range(modem.signed(points))
        return np.column_stack([slicing.function(points), flags])

    return [replace(slicing, function=with_flag, o=flagged), FromLabels(options.framing, flagged)]


def transmitter(options: Options) -> list[Behaviour]:
    return [*word_mux(options), ToLabels(options.framing), mapper(options)]


def _beside_marker_news(beats: Sequence[Beat], steps: list[Step]) -> list[Step]:
    """The splitter's steps. Each frame's news goes on with its first symbol."""
    news = iter(beats)
    return [_with_trust(step, next(news).trusted) if step.takes else step for step in steps]


def _vouching(size: int, wary: bool, beats: Sequence[Beat], steps: list[Step]) -> list[Step]:
    """The steps of a demux that takes `size` beats for each one that it gives."""
    verdicts = vouch([beat.trusted for beat in beats[::size]], given(steps), wary)
    return [_with_trust(step, next(verdicts)) if step.gives else step for step in steps]


def _with_trust(step: Step, trusted: bool | None) -> Step:
    assert step.gives
    return step._replace(gives=step.gives._replace(trusted=trusted))


def receiver(options: Options) -> list[Behaviour]:
    wary = is_easily_fooled(options.scheme, options.limit)
    if chase := options.chase:
        decoder = replace(soft.decoder(chase), amend=partial(_vouching, chase.slots, wary))
        return [*_up_to_frames(options, soft.demapper(chase)), soft.slipping(decoder)]
    *splitter, demux = word_demux(options)
    return [
        *_up_to_frames(options, slicer(options)),
        *(replace(part, amend=_beside_marker_news) for part in splitter),
        replace(demux, amend=partial(_vouching, demux.i.beats_per_frame, wary)),
    ]


def link(options: Options) -> list[Behaviour]:
    sending = [*word_mux(options), gearbox(options), mapper(options), channel(options)]
    if chase := options.chase:
        return [*sending, soft.demapper(chase), soft.decoder(chase)]
    return [*sending, slicer(options), degearbox(options), *word_demux(options)]


def points(options: Options, port: Port, rng: Generator, count: int) -> Array:
    """Points anywhere, and points on and beside the decision borders."""
    modem = options.modem
    frames = uniform(options, port, rng, count)
    shape = frames[::2].shape
    borders = rng.choice([0, modem.border, -modem.border], shape) + rng.integers(-2, 2, shape)
    frames[::2] = modem.unsigned(borders)
    return frames


def reception(options: Options, port: Port, rng: Generator, count: int) -> Array:
    """A transmitter heard from any offset through noise, with slips and a gap in the signal.

    `count` is in frames sent, so that several markers go by.
    """
    options = options.replace(level=None)
    chain = [*transmitter(options), channel(options)]
    widths = options.scheme.user_widths
    users = rng.integers(0, 2 ** widths[0], (count * _SENT_FOR_EACH, len(widths)))
    words = [beat.data for beat in answer(chain, chain[0].i.beats(users))]
    frames, eighth = port.frames(words).astype(int), len(words) // 8
    if options.chase:
        sent = port.frames_of(answer(chain[:-1], chain[0].i.beats(users)))
        frames = soft.with_fades(options.chase, sent, frames, rng)
    frames[4 * eighth : 7 * eighth] = uniform(options, port, rng, 3 * eighth)
    frames = np.insert(np.delete(frames, eighth, axis=0), 3 * eighth, 0, axis=0)
    return frames[rng.integers(0, eighth) if rng.random() < 0.5 else 0 :]


def past_a_marker(options: Options) -> int:
    return affordable(options.interval + 2, options.framing.frame_symbols)


def through_a_lock(options: Options) -> int:
    return affordable(options.interval, _SENT_FOR_EACH * options.framing.frame_symbols)
