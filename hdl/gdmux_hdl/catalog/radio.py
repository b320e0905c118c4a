# amaranth: UnusedElaboratable=no
"""The modem's cores."""

from collections.abc import Callable
from typing import Any

from gdmux.algebra.options import FIELD, POLY
from gdmux.errors import require_range
from gdmux.link.framing import Framing
from gdmux.link.modem import Modem
from gdmux.link.options import INTERVAL, IQ_BITS, MODULATION
from gdmux.multiplex.options import FORMAT, GUARD, USERS
from gdmux.options import Option
from gdmux.radio.demodulator import READINGS
from gdmux.radio.options import EQUALISER, FOLD, MAX_FOLD, ROLLOFF, checked_taps
from gdmux.radio.units import carrier, equaliser, snr, timing
from gdmux.radio.waveform import FORMAT_VERSION, SAMPLE_BITS, SAMPLE_UNIT, Waveform

from ..flow.core import Core
from ..radio.cores import Demodulator, Modulator
from . import facts
from . import radio_behaviour as model
from .common import SYSTEM
from .entry import Entry
from .facts import Facts
from .options import Options
from .schemes import derive_scheme

_OWN = (IQ_BITS, INTERVAL, ROLLOFF, FOLD)
_TAKES = (USERS, FIELD, POLY, FORMAT, GUARD, MODULATION, *_OWN)


def _derive(values: dict[str, Any]) -> dict[str, Any]:
    derived, modem = derive_scheme(values), Modem(values["modulation"], values["iq_bits"])
    framing = Framing(modem, derived["scheme"].line_width, values["interval"])
    require_range("the fold", values["fold"], 1, MAX_FOLD)
    return derived | {"modem": modem, "waveform": Waveform(framing, values["rolloff"])}


def _derive_demodulator(values: dict[str, Any]) -> dict[str, Any]:
    checked_taps(values["equaliser"])
    return _derive(values)


def _built(core: Callable[..., Core], *more: Option) -> Callable[[Options], Core]:
    names = [option.name for option in (*_OWN, *more)]
    return lambda o: core(o.scheme, o.modulation, **o.values(names))


def _facts(options: Options, level: str) -> Facts:
    pace = "on every clock" if options.fold == 1 else f"in {options.fold} clocks"
    samples = f"I, and Q above it, each in {SAMPLE_BITS} bits of two's complement, {level}"
    return facts.of_points(options) | {
        "Samples": f"{samples}; four a symbol, and one {pace}",
        "Waveform": f"version {FORMAT_VERSION}",
    }


def _modulator_facts(options: Options) -> Facts:
    own = {"Reset": "with the transmitter's, since it finds the markers by counting"}
    return _facts(options, f"in which {SAMPLE_UNIT} is amplitude 1") | own


def _demodulator_facts(options: Options) -> Facts:
    inside = 50 + equaliser.delay(options.equaliser)
    return _facts(options, "at an amplitude from about 256 to 8192") | {
        "Delay": f"a point leaves about {inside} symbols after its samples came, and only as more "
        "come",
        "locked": "belongs to the beat on m_axis_tdata, which is zero without it",
        "mirrored": "while locked: the spectrum comes mirrored, as when I and Q are swapped",
        "snr": f"while locked: Es/N0, signed, in steps of {snr.READING_UNIT} dB",
        "Carrier": f"carrier_offset, while locked: signed, in 1/{1 / carrier.READING_UNIT:.0f} of "
        "the symbol rate",
        "Clock": "clock_offset, while locked: by how much the sender's clock is the faster, "
        f"signed, in 1/{1 / timing.READING_UNIT:.0f}",
    }


ENTRIES = (
    Entry(
        "modulator",
        "from the transmitter's points to shaped samples, with pilots",
        _TAKES,
        _derive,
        _built(Modulator),
        lambda o: [model.Shaping(o.waveform, o.fold)],
        stateful=True,
        working_frames=model.past_two_markers,
        facts=_modulator_facts,
        tolerates=SYSTEM,
    ),
    Entry(
        "demodulator",
        "from samples to the receiver's points: gain, timing and carrier",
        (*_TAKES, EQUALISER),
        _derive_demodulator,
        _built(Demodulator, EQUALISER),
        lambda o: [model.Synchronising(o.waveform, o.fold, o.equaliser)],
        model.recording,
        stateful=True,
        working_frames=model.through_two_locks,
        readings=tuple(READINGS),
        facts=_demodulator_facts,
        tolerates=SYSTEM,
    ),
)
