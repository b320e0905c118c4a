# amaranth: UnusedElaboratable=no
"""The link's cores. Each handles a modulation symbol on every clock.

A *label* is one modulation symbol's bits, the first on the line lowest. A *point* is I, then Q,
each `iq_bits` of two's complement in which 2^(iq_bits − 3) is amplitude 1.

`stages` is a core's latency, from 0, which is combinational. With `skid=False` it has no skid
buffer. With `delay="ram"`, bits that only wait do so in block RAM. `effort` and `lut` are those of
the mux and the demux inside.

With a guarded scheme, the users' side is a field symbol for each active user, and a core that
holds the demux also has its `corrected` port, and takes its `correct`. With `soft`, Chase's decoder
takes that demux's place, and tries `patterns` test patterns on each frame.
"""

from amaranth.hdl import Module
from amaranth.lib.wiring import Out

from gdmux import Scheme
from gdmux.link.framing import INTERVAL, Framing
from gdmux.link.modem import IQ_BITS, Modem
from gdmux.link.noise import LEVEL_BITS, Awgn
from gdmux.link.soft.chase import Chase, chase_of
from gdmux.multiplex.detection import is_easily_fooled

from ..arguments import require_model
from ..flow.core import Block, Core, Engine
from ..multiplex.guarded.limits import scheme_limit
from ..multiplex.matrices import require_hardware
from .ends import most_frames_inside, word_demux, word_mux
from .framing import Deframer, Framer
from .level_check import LevelCheckBlock
from .modem import DegearboxEngine, GearboxEngine, MapperBlock, SlicerBlock
from .noise import ChannelBlock, NoiseEngine
from .soft.decoder import ChaseEngine
from .soft.demapper import DemapperBlock
from .trust import TrustMonitor

__all__ = [
    "Channel",
    "Degearbox",
    "Gearbox",
    "Link",
    "Mapper",
    "Noise",
    "Receiver",
    "Slicer",
    "Transmitter",
]


def require_binary_scheme(scheme: Scheme) -> None:
    require_model(scheme, Scheme)
    require_hardware(scheme)


class Gearbox(Core):
    """From a frame's line word to its labels, padded with zeros."""

    def __init__(self, scheme: Scheme, modulation: str = "qam16") -> None:
        require_binary_scheme(scheme)
        super().__init__(GearboxEngine(Modem(modulation).bits, scheme.line_width))


class Degearbox(Core):
    """From labels to line words. The first label after reset starts a frame."""

    def __init__(self, scheme: Scheme, modulation: str = "qam16") -> None:
        require_binary_scheme(scheme)
        super().__init__(DegearboxEngine(Modem(modulation).bits, scheme.line_width))


class Mapper(Core):
    """From a label to its point."""

    def __init__(
        self,
        modulation: str = "qam16",
        *,
        iq_bits: int = IQ_BITS,
        stages: int | None = None,
        skid: bool = True,
        delay: str = "registers",
    ) -> None:
        super().__init__(MapperBlock(Modem(modulation, iq_bits), stages), skid=skid, delay=delay)


class Slicer(Core):
    """From any point to the label of the nearest one in the constellation."""

    def __init__(
        self,
        modulation: str = "qam16",
        *,
        iq_bits: int = IQ_BITS,
        stages: int | None = None,
        skid: bool = True,
        delay: str = "registers",
    ) -> None:
        super().__init__(SlicerBlock(Modem(modulation, iq_bits), stages), skid=skid, delay=delay)


class Noise(Core):
    """A source, with no `i`: Gaussian samples of 16 bits with σ = 2048. Reset starts them anew."""

    def __init__(self, *, seed: int = 0) -> None:
        super().__init__(NoiseEngine(seed))


class Channel(Core):
    """Adds noise of σ = 4·`level`/2^level_bits to a point's I and Q, and saturates.

    `level` is an input port. A change may also reach the points that are already inside.
    """

    def __init__(
        self,
        *,
        iq_bits: int = IQ_BITS,
        level_bits: int = LEVEL_BITS,
        seed: int = 0,
        skid: bool = True,
    ) -> None:
        super().__init__(ChannelBlock(Awgn(Modem(iq_bits=iq_bits), level_bits), seed), skid=skid)


class Transmitter(Core):
    """From users' bits to points, scrambled, with a marker before every `interval` frames."""

    def __init__(
        self,
        scheme: Scheme,
        modulation: str = "qam16",
        *,
        iq_bits: int = IQ_BITS,
        interval: int = INTERVAL,
        effort: int = 1,
        lut: int = 4,
    ) -> None:
        require_binary_scheme(scheme)
        modem = Modem(modulation, iq_bits)
        framer = Framer(Framing(modem, scheme.line_width, interval))
        super().__init__(word_mux(scheme, modem, effort, lut), framer, MapperBlock(modem))


class Receiver(Core):
    """From points to users' bits. It gives frames only while the port `locked` is high.

    `locked` runs ahead of `o` by the demux's latency. `trusted` belongs to the beat on `o`: it is
    high from a clean marker until the first sign of a fault, such as a frame with `error`.
    """

    def __init__(
        self,
        scheme: Scheme,
        modulation: str = "qam16",
        *,
        iq_bits: int = IQ_BITS,
        interval: int = INTERVAL,
        effort: int = 1,
        lut: int = 4,
        correct: int | None = None,
        soft: bool = False,
        patterns: int | None = None,
    ) -> None:
        require_binary_scheme(scheme)
        modem, limit = Modem(modulation, iq_bits), scheme_limit(scheme, correct)
        slicer: Block
        demux: Core | ChaseEngine
        if chase := chase_of(scheme, modem, soft, patterns, limit):
            slicer, demux = DemapperBlock(modem), ChaseEngine(chase, lut, slips=True)
            capacity = demux.most_frames
        else:
            slicer, demux = SlicerBlock(modem), word_demux(scheme, modem, effort, lut, correct)
            capacity = most_frames_inside(demux, scheme, modem)
        framing = Framing(modem, scheme.line_width, interval)
        self._deframer = Deframer(framing, len(slicer.o) - modem.bits)
        self._monitor = TrustMonitor(capacity, is_easily_fooled(scheme, limit))
        super().__init__(LevelCheckBlock(slicer, modem), self._deframer, demux, trusted=Out(1))

    def elaborate(self, platform: object) -> Module:
        """The chain, with the trust monitor beside its demux."""
        m, deframer = super().elaborate(platform), self._deframer
        m.submodules.trust = monitor = self._monitor
        m.d.comb += [
            monitor.entering.eq(deframer.o.valid & deframer.o.ready & deframer.ends),
            monitor.news.eq(deframer.news),
            monitor.leaving.eq(self.o.valid & self.o.ready),
            monitor.error.eq(self.error),
            self.trusted.eq(self.o.valid & monitor.trusted),
        ]
        if "corrected" in self.signature.members:
            m.d.comb += monitor.corrected.eq(self.corrected.any())
        return m


def line_parts(
    scheme: Scheme, modem: Modem, channel: ChannelBlock, chase: Chase | None = None, lut: int = 4
) -> list[Block | Engine]:
    """All that lies between the mux and the demux. With `chase`, it ends in that decoder."""
    sending: list[Block | Engine] = [
        GearboxEngine(modem.bits, scheme.line_width),
        MapperBlock(modem),
        channel,
    ]
    if chase:
        return [*sending, DemapperBlock(modem), ChaseEngine(chase, lut)]
    return [*sending, SlicerBlock(modem), DegearboxEngine(modem.bits, scheme.line_width)]


def link_parts(
    scheme: Scheme,
    modem: Modem,
    channel: ChannelBlock,
    effort: int,
    lut: int = 4,
    correct: int | None = None,
    chase: Chase | None = None,
) -> list[Block | Engine | Core]:
    demux = [] if chase else [word_demux(scheme, modem, effort, lut, correct)]
    line = line_parts(scheme, modem, channel, chase, lut)
    return [word_mux(scheme, modem, effort, lut), *line, *demux]


class Link(Core):
    """The paper's whole system, from users' bits to users' bits, with `Channel`'s `level` port.

    Its ends start in step, so it has no marker and no scrambler.
    """

    def __init__(
        self,
        scheme: Scheme,
        modulation: str = "qam16",
        *,
        iq_bits: int = IQ_BITS,
        level_bits: int = LEVEL_BITS,
        seed: int = 0,
        effort: int = 1,
        lut: int = 4,
        correct: int | None = None,
        soft: bool = False,
        patterns: int | None = None,
    ) -> None:
        require_binary_scheme(scheme)
        modem = Modem(modulation, iq_bits)
        chase = chase_of(scheme, modem, soft, patterns, scheme_limit(scheme, correct))
        channel = ChannelBlock(Awgn(modem, level_bits), seed)
        super().__init__(*link_parts(scheme, modem, channel, effort, lut, correct, chase))
