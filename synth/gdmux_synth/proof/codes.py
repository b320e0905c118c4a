"""The claims of the encoders and the decoders, and of the mux and demux with guard carriers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from gdmux import BCH
from gdmux.algebra.gf2 import identity
from gdmux_hdl.catalog.entry import Entry
from gdmux_hdl.catalog.options import Options

from . import encodings
from .algebra import Algebra
from .claims import Claims, left_out
from .decoding import Decoding, corrects
from .definitions import Definitions
from .prover import Definition, Prover

_CODECS = ("rs_encoder", "rs_decoder", "bch_encoder", "bch_decoder")
_ENCODERS = ("rs_encoder", "bch_encoder", "mux")
_CORRECTS = "corrects all within its reach, and flags the rest"
_INSTEAD = "compare the core with the model by sim"


@dataclass(frozen=True)
class _Code:
    """Words of `n` symbols of `width` bits, with `k` symbols of data and `t` to correct.

    `word` takes the bits of the data and of a syndrome. With a syndrome of zero it encodes.
    """

    n: int
    k: int
    t: int
    width: int
    word: Callable[[Sequence[int], Sequence[int]], list[int]]


def _systematic(
    encode: Callable[[Sequence[int]], list[int]], data: Sequence[int], syndrome: Sequence[int]
) -> list[int]:
    parity = encode(data)[len(data) :]
    return [*data, *(a ^ b for a, b in zip(parity, syndrome, strict=True))]


def _spread(options: Options, data: Sequence[int], idle: Sequence[int]) -> list[int]:
    return Definitions(options, Algebra()).ffft([*data, *idle])


def _code_of(entry: Entry, options: Options) -> _Code | None:
    if entry.name in ("mux", "demux") and (guard := options.scheme.guard):
        n = options.scheme.users
        return _Code(n, n - guard, options.limit, options.gf.m, partial(_spread, options))
    if entry.name not in _CODECS:
        return None
    code = options.codec
    if isinstance(code, BCH):
        word = partial(_systematic, partial(encodings.bch, code))
        return _Code(code.n, code.k, options.limit, 1, word)
    word = partial(_systematic, partial(encodings.reed_solomon, code))
    return _Code(code.n, code.k, options.limit, options.gf.m, word)


def defined(entry: Entry, options: Options) -> Definition | None:
    """Of an encoder or a guarded mux. None for any other core."""
    if entry.name not in _ENCODERS or (code := _code_of(entry, options)) is None:
        return None
    no_syndrome = [0] * ((code.n - code.k) * code.width)
    return lambda _, data: (code.word(data, no_syndrome), [])


def _decodes(prover: Prover, code: _Code) -> str:
    bits, data = identity(code.n * code.width), code.k * code.width
    word = tuple(code.word(bits[:data], bits[data:]))
    return corrects(prover, Decoding(word, data, code.width, code.t))


def claims(entry: Entry, options: Options, provers: dict[str, Prover]) -> Claims | None:
    if (code := _code_of(entry, options)) is None:
        return None
    if encoding := defined(entry, options):
        return {
            f"{interface}: equals its definition": partial(prover.equals, encoding)
            for interface, prover in provers.items()
        }
    result: Claims = {}
    for interface, prover in provers.items():
        if options.serial:
            proof = left_out(f"there is no proof of what a serial decoder computes; {_INSTEAD}")
        elif prover.core.i.erasable:
            proof = left_out(f"there is no proof of decoding with erasures; {_INSTEAD}")
        else:
            proof = partial(_decodes, prover, code)
        result[f"{interface}: {_CORRECTS}"] = proof
    return result
