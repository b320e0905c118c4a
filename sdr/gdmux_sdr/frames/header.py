"""The header of waveform 2: a superframe of fill, whose points' signs describe the transmission.

It is sent by differential encoding, four times over and under a BCH code. So it is read with no
lock and no knowledge of the options, in more noise than any frame. docs/waveform.md has the layout.
"""

import zlib
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cache

import numpy as np

from gdmux.algebra.field import Array
from gdmux.codes.bch import BCH
from gdmux.errors import InputError
from gdmux.link.framing import MARKER_SYMBOLS, Framing
from gdmux.link.modem import MODULATIONS, Modem
from gdmux.multiplex.scheme import FORMATS
from gdmux.radio.channel import MOST_CLOCK_OFFSET
from gdmux.radio.waveform import PILOT_SPACING, SAMPLES_A_SYMBOL
from gdmux.words import from_bits, to_bits

from .fill import Fill
from .settings import Settings

VERSION = 2
LEAST_DATA_SYMBOLS, LEAST_BYTES = 960, 128
"""What a superframe must hold: the first for a header, and the second for a useful packet."""
MOST_BYTES = 1 << 34
LONGEST_WORD = 255
"""Of the outer code."""

_FIELDS = {
    "version": 4,
    "modulation": 2,
    "format": 2,
    "poly": 9,
    "users": 8,
    "guard": 7,
    "interval": 13,
    "rolloff": 7,
    "transmission": 32,
    "length": 36,
    "repair": 8,
}
_WIDTHS, _CRC_BITS = list(_FIELDS.values()), 32
_CODE = BCH(sum(_WIDTHS) + _CRC_BITS, 10)
_WORD_BITS, _COPIES = _CODE.n, 4
_POINTS = _COPIES * _WORD_BITS + 1
_CLOCK_OFFSETS = np.array([-2, 0, 2]) * MOST_CLOCK_OFFSET / 3
_LEAST_AGREEMENT = 0.95
"""Among the copies. Noise and frames give 0.8, and a clean header up to 2."""

_numbers = MARKER_SYMBOLS + np.arange(_POINTS)
_SYMBOLS = _numbers + _numbers // PILOT_SPACING
_STEPS = np.diff(_SYMBOLS)
"""Two symbols where a pilot comes between."""
_SAMPLES = np.rint(np.outer(1 + _CLOCK_OFFSETS, _SYMBOLS * SAMPLES_A_SYMBOL)).astype(np.intp)
READ_SAMPLES = int(_SAMPLES.max()) + 1
"""From the marker's start, all that `read` looks at."""


class Other(Enum):
    """What a superframe may be, beside a header that this gdmux can follow."""

    FRAMES = auto()
    FILL = auto()
    """The lead-in of waveform 1."""
    NEWER = auto()


def superframe_bytes(settings: Settings) -> int:
    return settings.waveform.framing.interval * sum(settings.scheme.user_widths) // 8


def with_room(settings: Settings, interval: int) -> Settings:
    """With at least that `interval`, and one that is long enough for waveform 2."""
    framing = settings.waveform.framing
    for_a_header = -(-LEAST_DATA_SYMBOLS // framing.frame_symbols)
    for_a_packet = -(-8 * LEAST_BYTES // sum(settings.scheme.user_widths))
    framing = replace(framing, interval=max(interval, for_a_header, for_a_packet))
    return replace(settings, waveform=replace(settings.waveform, framing=framing))


@dataclass(frozen=True)
class Header:
    settings: Settings
    transmission: int
    """A checksum of the files, so that a repeat has the same."""
    length: int
    """The bytes of the bundle of files."""
    repair: int
    """The outer code's share of the packets, in 255ths."""

    def __hash__(self) -> int:
        """It is a key for every packet, and the settings are slow to hash."""
        return self.transmission

    def labels(self) -> Array:
        """Of its whole superframe, after the marker."""
        scheme, waveform = self.settings.scheme, self.settings.waveform
        values = {
            **scheme.arguments(),
            "version": VERSION,
            "modulation": MODULATIONS.index(waveform.modem.modulation),
            "format": FORMATS.index(scheme.format),
            "guard": scheme.guard,
            "interval": waveform.framing.interval,
            "rolloff": round(100 * waveform.rolloff),
            "transmission": self.transmission,
            "length": self.length,
            "repair": self.repair,
        }
        bits = to_bits(np.array([values[name] for name in _FIELDS], np.uint64), _WIDTHS)
        word = _CODE.encode(np.append(bits, _crc(bits)))
        is_negated = np.bitwise_xor.accumulate(np.tile(word, _COPIES))
        zero, one = waveform.framing.marker_labels
        labels = Fill(waveform.framing).superframe.copy()
        labels[1:_POINTS] ^= is_negated * np.uint8(zero ^ one)
        return labels


def _crc(bits: Array) -> Array:
    crc = zlib.crc32(np.packbits(bits, bitorder="little").tobytes())
    return to_bits(np.array([crc], np.uint32), [_CRC_BITS])


def _parsed(data: Array) -> Header | Other:
    bits, crc = np.split(data, [-_CRC_BITS])
    if not np.array_equal(crc, _crc(bits)):
        return Other.FRAMES if data.any() else Other.FILL
    values = dict(zip(_FIELDS, from_bits(bits, _WIDTHS).tolist(), strict=True))
    try:
        options = values | {
            "field": 1 << max(values["poly"].bit_length() - 1, 0),
            "format": FORMATS[values["format"]],
            "modulation": MODULATIONS[values["modulation"]],
            "rolloff": values["rolloff"] / 100,
        }
        settings = Settings.of(options)
    except (InputError, IndexError):
        return Other.NEWER
    is_possible = (
        with_room(settings, values["interval"]) == settings
        and 0 < values["length"] <= MOST_BYTES
        and values["repair"] < LONGEST_WORD
    )
    if values["version"] != VERSION or not is_possible:
        return Other.NEWER
    return Header(settings, values["transmission"], values["length"], values["repair"])


@cache
def _undoing_fill(known: Modem | None) -> Array:
    """[guess, step]: what undoes the fill's own turn from each point to the next, for each
    modulation, with spectral inversion and without."""
    rows = []
    for modem in [known] if known else map(Modem, MODULATIONS):
        fill = Fill(Framing(modem, modem.bits, LEAST_DATA_SYMBOLS))
        turns = np.exp(1j * np.diff(np.angle(modem.points[fill.superframe[:_POINTS]])))
        rows += [turns.conj(), turns]
    return np.array(rows, np.complex64)


def read(filtered: Array, frequency: float, modem: Modem | None = None) -> Header | Other:
    """`filtered` is the matched filter's output from a marker's first symbol on, and `frequency`
    the carrier's offset in symbol rates. It is quicker if the `modem` is known. Noise passes for a
    header less than once in 2³²."""
    symbols = filtered[_SAMPLES]
    offset = np.exp(-2j * np.pi * frequency * np.arange(3)).astype(np.complex64)[_STEPS]
    turns = symbols[:, 1:] * symbols[:, :-1].conj() * offset
    # [clock, guess, copy, bit], positive for a 0.
    soft = (turns[:, None] * _undoing_fill(modem)).real.copy()
    soft = soft.reshape(len(turns), -1, _COPIES, _WORD_BITS)
    sums = soft.sum(axis=2)
    spread = np.sqrt(np.einsum("...cb,...cb", soft, soft) / _WORD_BITS)
    agreement = np.abs(sums).mean(axis=-1) / np.maximum(spread, np.finfo(np.float32).tiny)
    if agreement.max() < _LEAST_AGREEMENT:
        return Other.FRAMES
    data, error, _ = _CODE.decode(sums.reshape(-1, _WORD_BITS)[agreement.argmax()] < 0)
    return Other.FRAMES if error else _parsed(data)
