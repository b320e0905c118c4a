# amaranth: UnusedElaboratable=no
"""The modem's cores. A *sample* is I, then Q, each in 16 bits of two's complement.

Both take the `scheme`, `modulation`, `iq_bits` and `interval` of the `Transmitter` and the
`Receiver` that they serve. `rolloff` is the pulse's, from 0.2 to 1. With `fold`, a sample takes so
many clocks, and fewer multipliers give the same words.
"""

from gdmux import Scheme
from gdmux.errors import require_range
from gdmux.link.framing import INTERVAL, Framing
from gdmux.link.modem import IQ_BITS, Modem
from gdmux.radio.options import EQUALISER, MAX_FOLD, ROLLOFF, checked_taps
from gdmux.radio.waveform import Waveform

from ..flow.core import Core
from ..link.cores import require_binary_scheme
from .demodulator import DemodulatorEngine
from .modulator import ShaperEngine

__all__ = ["Demodulator", "Modulator"]


def _checked(
    scheme: Scheme, modem: Modem, interval: int, rolloff: float, fold: int
) -> tuple[Waveform, int]:
    require_binary_scheme(scheme)
    waveform = Waveform(Framing(modem, scheme.line_width, interval), rolloff)
    return waveform, require_range("the fold", fold, 1, MAX_FOLD)


class Modulator(Core):
    """From a `Transmitter`'s points to four samples each, in which 2^14 is amplitude 1.

    It adds a pilot for every 33 points. It finds the markers by counting, so reset it together
    with the transmitter.
    """

    def __init__(
        self,
        scheme: Scheme,
        modulation: str = "qam16",
        *,
        iq_bits: int = IQ_BITS,
        interval: int = INTERVAL,
        rolloff: float = ROLLOFF.default,
        fold: int = 1,
    ) -> None:
        modem = Modem(modulation, iq_bits)
        super().__init__(ShaperEngine(*_checked(scheme, modem, interval, rolloff, fold)))


class Demodulator(Core):
    """From samples, about four a symbol, to a `Receiver`'s points. These are zero unless `locked`.

    `mirrored`, `snr`, `carrier_offset` and `clock_offset` are its estimates. A point leaves about
    50 symbols after its samples came, and only as more come. `latency` is from a reset.

    `equaliser` is the taps of an adaptive one, up to 64. From 1 on, which is no filter yet, the
    loops also follow a carrier and a gain that move.
    """

    def __init__(
        self,
        scheme: Scheme,
        modulation: str = "qam16",
        *,
        iq_bits: int = IQ_BITS,
        interval: int = INTERVAL,
        rolloff: float = ROLLOFF.default,
        fold: int = 1,
        equaliser: int = EQUALISER.default,
    ) -> None:
        checked = _checked(scheme, Modem(modulation, iq_bits), interval, rolloff, fold)
        super().__init__(DemodulatorEngine(*checked, checked_taps(equaliser)))
