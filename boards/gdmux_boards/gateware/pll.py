"""The PLLs of iCE40 and ECP5: the slowest setting that reaches a wanted clock rate."""

from dataclasses import dataclass
from itertools import product
from typing import Any

from amaranth.hdl import Instance, Value

from gdmux import InputError

_MHZ = 1e6

# The reference rate below which each setting of iCE40's loop filter applies.
_FILTER_LIMITS = (17, 26, 44, 66, 101)


@dataclass(frozen=True)
class Pll:
    family: str
    hz: int
    parameters: dict[str, Any]

    @classmethod
    def plan(cls, family: str, input_hz: float, wanted_hz: float) -> "Pll":
        settings = (_ice40 if family == "ice40" else _ecp5)(input_hz / _MHZ)
        close = [s for s in settings if wanted_hz <= round(s[0] * _MHZ) <= 1.1 * wanted_hz]
        if not close:
            raise InputError(
                f"the PLL cannot make {wanted_hz / _MHZ:g} from {input_hz / _MHZ:g} MHz"
            )
        mhz, parameters = min(close, key=lambda setting: round(setting[0] * _MHZ))
        return cls(family, round(mhz * _MHZ), parameters)

    def instance(self, source: Any, clock: Value, locked: Value, from_pad: bool) -> Instance:
        parameters = {f"p_{name}": value for name, value in self.parameters.items()}
        if self.family == "ecp5":
            ports = {"i_CLKI": source, "i_CLKFB": clock, "o_CLKOP": clock, "i_RST": 0, "i_STDBY": 0}
            loop_filter = {"ICP_CURRENT": "12", "LPF_RESISTOR": "8"}
            loop_filter |= {"MFG_ENABLE_FILTEROPAMP": "1", "MFG_GMCREF_SEL": "2"}
            attributes = {f"a_{name}": value for name, value in loop_filter.items()}
            return Instance("EHXPLLL", o_LOCK=locked, **ports, **parameters, **attributes)
        return Instance(
            "SB_PLL40_PAD" if from_pad else "SB_PLL40_CORE",
            ("i", "PACKAGEPIN" if from_pad else "REFERENCECLK", source),
            i_RESETB=1,
            i_BYPASS=0,
            o_PLLOUTGLOBAL=clock,
            o_LOCK=locked,
            **parameters,
        )


def _ice40(input_mhz: float) -> list[tuple[float, dict[str, Any]]]:
    settings = []
    for divr, divf, divq in product(range(16), range(128), range(1, 7)):
        reference = input_mhz / (divr + 1)
        if 10 <= reference <= 133 and 533 <= (vco := reference * (divf + 1)) <= 1066:
            parameters = {"FEEDBACK_PATH": "SIMPLE", "DIVR": divr, "DIVF": divf, "DIVQ": divq}
            parameters["FILTER_RANGE"] = 1 + sum(reference >= limit for limit in _FILTER_LIMITS)
            settings.append((vco / 2**divq, parameters))
    return settings


def _ecp5(input_mhz: float) -> list[tuple[float, dict[str, Any]]]:
    settings = []
    for divide, multiply in product(range(1, 129), range(1, 81)):
        mhz = input_mhz / divide * multiply
        output = round(600 / mhz)
        if input_mhz / divide >= 3.125 and output <= 128 and 400 <= mhz * output <= 800:
            parameters = {"FEEDBK_PATH": "CLKOP", "CLKI_DIV": divide, "CLKFB_DIV": multiply}
            parameters |= {
                "CLKOP_ENABLE": "ENABLED",
                "CLKOP_DIV": output,
                "CLKOP_CPHASE": output - 1,
            }
            settings.append((mhz, parameters))
    return settings
