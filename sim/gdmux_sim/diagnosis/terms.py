"""What the paper calls the values in a core's frames."""

from dataclasses import dataclass

import numpy as np

from gdmux import Field
from gdmux.algebra.field import Array
from gdmux.multiplex import packing
from gdmux_hdl.catalog.entry import Entry
from gdmux_hdl.catalog.options import Options

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")

# What goes in and what comes out. Those of any other core are numbered.
_SIDES = {
    "multiplier": ("operands", "product"),
    "constant_multiplier": ("operands", "product"),
    "squarer": ("operands", "square"),
    "ffft": ("signal", "line"),
    "ifft": ("spectrum", "signal"),
    "select": ("spectrum", "line"),
    "frobenius": ("line", "spectrum"),
    "mux": ("users", "line"),
    "demux": ("line", "users"),
}


def raised(base: str, exponent: int) -> str:
    """
    >>> raised("α", 10), raised("α", 1)
    ('α¹⁰', 'α')
    """
    return base if exponent == 1 else base + str(exponent).translate(_RAISED)


def power(field: Field, element: int) -> str:
    return str(element) if element < 2 else raised("α", int(field.log(element)))


def listed(items: list[str], most: int = 6, separator: str = ", ") -> str:
    more = f"{separator}and {len(items) - most} more" if len(items) > most else ""
    return separator.join(items[:most]) + more


@dataclass(frozen=True)
class Side:
    """The values of a core's input frame or output frame."""

    kind: str
    names: list[str]
    digits: tuple[int, ...]
    field: Field
    are_elements: bool

    @classmethod
    def of(cls, entry: Entry, options: Options, side: str) -> "Side":
        layout = entry.layout(options, side)
        kind = _SIDES.get(entry.name, ("input", "output"))[side == "o"]
        places = range(len(layout.widths))
        if kind == "line":
            whole = entry.name == "ffft" and not options.scheme.keep
            names = [f"V{k}" for k in (places if whole else options.scheme.sent)]
        elif kind == "operands":
            names = ["a", "b"][: len(places)]
        else:
            pattern = {"users": "user {}", "signal": "v{}", "spectrum": "V{}"}
            pattern |= {"product": "the product", "square": "the square"}
            names = [pattern.get(kind, "value {}").format(place) for place in places]
        return cls(kind, names, tuple(layout.widths), options.gf, layout.symbols)

    def element(self, place: int, value: int) -> int:
        """A packed symbol stands for an element of a subfield."""
        return int(packing.unpack(self.field, self.digits[place], np.asarray(value)))

    def value(self, place: int, value: int) -> str:
        if value < 0:
            return "erased"
        return power(self.field, self.element(place, value)) if self.are_elements else str(value)

    def frame(self, frame: Array) -> str:
        values = [self.value(place, value) for place, value in enumerate(frame.tolist())]
        if self.kind in ("line", "operands"):
            return ", ".join(map("{} = {}".format, self.names, values))
        return f"{self.kind} {' '.join(values)}"
