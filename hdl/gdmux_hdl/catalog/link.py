# amaranth: UnusedElaboratable=no
"""The cores of the link."""

from collections.abc import Callable
from typing import Any

from gdmux.algebra.options import FIELD, POLY
from gdmux.codes.options import CORRECT
from gdmux.errors import require_range
from gdmux.link import framing, modem, noise
from gdmux.link.options import INTERVAL, IQ_BITS, MODULATION, PATTERNS, SOFT
from gdmux.link.soft.chase import chase_of
from gdmux.multiplex.options import FORMAT, GUARD, USERS
from gdmux.options import EFFORT, Option

from ..flow.core import Core
from ..link import cores
from . import facts
from . import link_behaviour as model
from .arithmetic import derive_field
from .behaviour import chain_of
from .common import DELAY, LUT, SKID, STAGES, SYSTEM
from .entry import Entry
from .options import Options
from .schemes import derive_scheme


def _default_level(level_bits: int) -> int:
    """σ = 1/8, at which 16-QAM makes a few errors."""
    return 2 ** (level_bits - 5)


LEVEL_BITS = Option("level_bits", int, noise.LEVEL_BITS, "Word length of the noise level.", "W")
NOISE_SEED = Option("noise_seed", int, 0, "Start of the noise generators.", "S")
LEVEL = Option(
    "level",
    int,
    None,
    "Noise level in vectors and benches.",
    "L",
    implied="sigma = 1/8",
    usual=_default_level(noise.LEVEL_BITS),
    in_hardware=False,
)

_SCHEME = (USERS, FIELD, POLY, FORMAT, GUARD)
_LINE = (*_SCHEME, MODULATION)
_CHANNEL = (IQ_BITS, LEVEL_BITS, NOISE_SEED, LEVEL)
_STATION = (*_SCHEME, EFFORT, MODULATION, IQ_BITS, INTERVAL, LUT)


def _channel(values: dict[str, Any]) -> dict[str, Any]:
    awgn = noise.Awgn(modem.Modem(values["modulation"], values["iq_bits"]), values["level_bits"])
    level = _default_level(awgn.level_bits) if values["level"] is None else values["level"]
    require_range("the noise level", level, 0, 2**awgn.level_bits - 1)
    return {"modem": awgn.modem, "awgn": awgn, "level": level}


def _derive_modem(values: dict[str, Any]) -> dict[str, Any]:
    return derive_field(values) | _channel(values)


def _derive_line(values: dict[str, Any]) -> dict[str, Any]:
    derived = derive_scheme(values) | _channel(values)
    superframes = framing.Framing(
        derived["modem"], derived["scheme"].line_width, values["interval"]
    )
    wanted = values["soft"], values["patterns"]
    chase = chase_of(derived["scheme"], derived["modem"], *wanted, derived["limit"])
    # Without soft decisions, neither option is a parameter of the core.
    soft = {"soft": True, "patterns": chase.patterns} if chase else {"soft": None}
    return derived | soft | {"framing": superframes, "chase": chase}


def _station(core: Callable[..., Core], *more: str) -> Callable[[Options], Core]:
    names = "iq_bits", "interval", "effort", "lut", *more
    return lambda o: core(o.scheme, o.modulation, **o.values(names))


ENTRIES = (
    Entry(
        "gearbox",
        "from a line word to modulation labels",
        _LINE,
        _derive_line,
        lambda o: cores.Gearbox(o.scheme, o.modulation),
        chain_of(model.gearbox),
        symbols="i",
        tolerates=SYSTEM,
    ),
    Entry(
        "degearbox",
        "from modulation labels to a line word",
        _LINE,
        _derive_line,
        lambda o: cores.Degearbox(o.scheme, o.modulation),
        chain_of(model.degearbox),
        symbols="o",
        tolerates=SYSTEM,
    ),
    Entry(
        "mapper",
        "from a label to fixed-point I and Q",
        (MODULATION, IQ_BITS, STAGES, SKID, DELAY),
        _derive_modem,
        lambda o: cores.Mapper(
            o.modulation, iq_bits=o.iq_bits, stages=o.stages, skid=o.skid, delay=o.delay
        ),
        chain_of(model.mapper),
        facts=facts.of_points,
        tolerates=SYSTEM,
    ),
    Entry(
        "slicer",
        "from fixed-point I and Q to the nearest label",
        (MODULATION, IQ_BITS, STAGES, SKID, DELAY),
        _derive_modem,
        lambda o: cores.Slicer(
            o.modulation, iq_bits=o.iq_bits, stages=o.stages, skid=o.skid, delay=o.delay
        ),
        chain_of(model.slicer),
        model.points,
        facts=facts.of_points,
        tolerates=SYSTEM,
    ),
    Entry(
        "transmitter",
        "mux, marker, scrambler and mapper",
        _STATION,
        _derive_line,
        _station(cores.Transmitter),
        model.transmitter,
        stateful=True,
        working_frames=model.past_a_marker,
        users="i",
        facts=facts.of_points,
        tolerates=SYSTEM,
    ),
    Entry(
        "receiver",
        "slicer, frame synchroniser, descrambler and demux",
        (*_STATION, CORRECT, SOFT, PATTERNS),
        _derive_line,
        _station(cores.Receiver, "correct", "soft", "patterns"),
        model.receiver,
        model.reception,
        stateful=True,
        working_frames=model.through_a_lock,
        users="o",
        facts=facts.of_receiver,
        tolerates=SYSTEM,
    ),
    Entry(
        "noise",
        "a Gaussian noise source",
        (NOISE_SEED,),
        _derive_modem,
        lambda o: cores.Noise(seed=o.noise_seed),
        chain_of(model.gaussian),
        stateful=True,
        facts=facts.of_noise,
        tolerates=SYSTEM,
    ),
    Entry(
        "channel",
        "adds Gaussian noise to I and Q",
        (*_CHANNEL, SKID),
        _derive_modem,
        lambda o: cores.Channel(
            iq_bits=o.iq_bits, level_bits=o.level_bits, seed=o.noise_seed, skid=o.skid
        ),
        chain_of(model.channel),
        stateful=True,
        facts=facts.of_points,
        tolerates=SYSTEM,
    ),
    Entry(
        "link",
        "mux, modem, noisy channel and demux",
        (*_SCHEME, EFFORT, MODULATION, *_CHANNEL, LUT, CORRECT, SOFT, PATTERNS),
        _derive_line,
        lambda o: cores.Link(
            o.scheme,
            o.modulation,
            iq_bits=o.iq_bits,
            level_bits=o.level_bits,
            seed=o.noise_seed,
            effort=o.effort,
            lut=o.lut,
            **o.values(("correct", "soft", "patterns")),
        ),
        model.link,
        stateful=True,
        users="io",
        facts=facts.of_link,
        tolerates=SYSTEM,
    ),
)
