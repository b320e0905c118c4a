"""The modem's cores, for 16-QAM and a rolloff of 0.35."""

from ..case import Case, Target

_FOLDED = {"fold": 16}

CASES = [
    Case("demodulator", family="ecp5", target=Target(mhz=75)),
    # 16 MHz is a million samples a second.
    Case("demodulator", _FOLDED, family="up5k", target=Target(luts=2500, multipliers=8, mhz=16)),
    Case("demodulator", {"equaliser": 16}, family="ecp5", target=Target(multipliers=28, mhz=75)),
    Case(
        "demodulator",
        _FOLDED | {"equaliser": 8},
        family="up5k",
        target=Target(luts=3000, multipliers=8, mhz=16),
    ),
    Case("modulator", family="ecp5"),
    Case("modulator", _FOLDED, family="up5k"),
]
