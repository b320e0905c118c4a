"""Which of a user's ports is which: by --port, then by name, then by width."""

import re
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations, islice

from gdmux import InputError
from gdmux.beats import Port
from gdmux_hdl.catalog.behaviour import Slotted, has_status

from .pins import DutPort
from .vhdl import RENAMED

NONE = "none"

_VALID, _READY, _LAST = r"valid|vld|\b(dv|stb|strobe|{})\b", r"ready|rdy|busy", r"last|\beo[pf]\b"
# For each role, whether it is an input, and the names that it goes by, in words with spaces
# between. A port gets the first role that fits. All but those of _WIDE have one bit.
_ROLES = {
    "rst": (True, r"\b([ahnps]|sys)?(rst|reset|clr|clear)(n|b|ni)?\b"),
    "clk": (True, r"^(?!.*\ben).*(cl(oc)?k|\bck\b)"),
    "err": (False, r"err|invalid|fail|\bbad\b|uncorrectable"),
    "corrected": (False, r"correct"),
    "m_axis_tuser": (False, r"user$"),
    "erased": (True, r"eras|tuser$"),
    "s_axis_tvalid": (True, _VALID.format("start")),
    "s_axis_tready": (False, _READY),
    "s_axis_tlast": (True, _LAST),
    "m_axis_tvalid": (False, _VALID.format("done")),
    "m_axis_tready": (True, _READY),
    "m_axis_tlast": (False, _LAST),
    "1": (True, r"\b(en|ena|enable|ce|clken|t?keep|t?strb)\b"),
    "0": (True, r"\bt(id|dest|user)$"),
    "i": (True, None),
    "o": (False, None),
}
_WIDE = ("i", "o", "corrected", "m_axis_tuser", "erased", "0", "1")
_MANY = ("i", "o", "0", "1")
_ALIASES = {"s_axis_tdata": "i", "m_axis_tdata": "o", "s_axis_tuser": "erased"}
_ACTIVE_LOW = re.compile(r"\b(n|ni|n(rst|reset|clr))\b|(rst|reset|clr|clear) ?(n|b|l|ni)\b|busy")
_DATA = re.compile(r"data|payload")
_BUS_BITS, _MOST_CHOICES = 32, 3


def _words(name: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name.removesuffix(RENAMED))
    return re.sub(r"[\W_]+", " ", spaced).strip().lower()


def _shown(pin: DutPort) -> str:
    return pin.name.removesuffix(RENAMED)


def _flag(role: str, pins: Sequence[DutPort]) -> str:
    return f"--port {shlex.quote(role + '=' + ','.join(map(_shown, pins)))}"


@dataclass
class Roles:
    """`i` and `o` are how the frames cross the data ports."""

    i: Port
    o: Port
    pins: dict[str, list[DutPort]] = field(default_factory=dict)
    """Of each role that the design has. Several make a word, the first in its lowest bits."""
    inverted: set[str] = field(default_factory=set)
    """The roles that are active low."""
    spare: list[DutPort] = field(default_factory=list)
    """The ports that have no role."""

    def __contains__(self, role: str) -> bool:
        return bool(self.pins.get(role))

    def width(self, role: str) -> int:
        return sum(pin.width for pin in self.pins.get(role, ()))

    @property
    def is_stream(self) -> bool:
        """Otherwise it takes a frame on every clock, and has a fixed latency."""
        return "s_axis_tvalid" in self and "m_axis_tvalid" in self

    @property
    def can_stall(self) -> bool:
        return "s_axis_tready" in self and "m_axis_tready" in self

    @property
    def one_at_a_time(self) -> bool:
        """Whether it has no ready, and yet plainly cannot take a beat on every clock."""
        starts = any("start" in _words(pin.name) for pin in self.pins.get("s_axis_tvalid", ()))
        expands = self.o.beats_per_frame > self.i.beats_per_frame
        return self.is_stream and "s_axis_tready" not in self and (starts or expands)

    @property
    def status_mask(self) -> int:
        """The bits of `Beat.user` that it gives."""
        if "m_axis_tuser" in self:
            return (1 << self.width("m_axis_tuser")) - 1
        return ("err" in self) | (((1 << self.o.count_bits) - 1) << 1) * ("corrected" in self)

    def described(self) -> dict[str, str]:
        """As --port would say it."""
        return {
            role: "!" * (role in self.inverted) + ",".join(map(_shown, self.pins[role]))
            for role in _ROLES
            if role in self
        }

    def uncompared(self, model: Slotted) -> list[str]:
        """The design's outputs that are not looked at, and the core's that the design lacks."""
        lacking = ["the error flag"] * (has_status(model) and not self.status_mask & 1)
        lacking += ["the count of corrections"] * bool(self.o.count_bits and self.status_mask < 2)
        return [*map(_shown, self.spare), *lacking]

    def take(self, role: str, pins: Sequence[DutPort], inverted: bool = False) -> None:
        self.pins[role] = [*self.pins.get(role, ()), *pins]
        self.spare = [pin for pin in self.spare if pin not in pins]
        self.inverted |= {role} if inverted else set()

    def release(self, role: str) -> None:
        self.spare += self.pins.pop(role, ())

    def left(self, is_input: bool) -> list[DutPort]:
        return [pin for pin in self.spare if pin.is_input == is_input]


def _status_bits(role: str, model: Slotted) -> int | None:
    """The most bits that a role has in this core: 0 if it has none, None if there is no limit."""
    flag, count = has_status(model), model.o.count_bits
    erasures = model.i.erasable * len(model.i.widths)
    wide = {"err": flag, "corrected": count, "m_axis_tuser": flag + count, "erased": erasures}
    return wide.get(role, None if role in _WIDE else 1)


def _take_given(roles: Roles, given: Mapping[str, str], model: Slotted) -> None:
    by_name = {_shown(pin): pin for pin in roles.spare}
    folded = {name.lower(): pin for name, pin in by_name.items()}
    for spelled, value in given.items():
        role, flag = _ALIASES.get(spelled, spelled), f"--port {spelled}={value}"
        if role not in _ROLES:
            raise InputError(f"{flag}: the role must be one of {', '.join([*_ROLES, *_ALIASES])}")
        names = [] if value == NONE and role not in "io" else value.removeprefix("!").split(",")
        pins = []
        for name in names:
            if (pin := by_name.get(name) or folded.get(name.lower())) is None:
                raise InputError(f"{flag}: the design's ports are {', '.join(by_name)}")
            if pin.is_input != _ROLES[role][0]:
                raise InputError(f"{flag}: {name} is an {'input' if pin.is_input else 'output'}")
            if pin not in roles.spare or pin in pins:
                raise InputError(f"{flag}: {name} has a role already")
            pins.append(pin)
        roles.take(role, pins, value.startswith("!"))
        if (most := _status_bits(role, model)) is not None and roles.width(role) > most:
            limit = f"at most {most} bit{'s' * (most > 1)}" if most else "no such port"
            raise InputError(f"{flag}: this core has {limit} there")


def _take_named(roles: Roles, model: Slotted) -> None:
    for role, (is_input, pattern) in _ROLES.items():
        if pattern is None or (role in roles.pins and role not in _MANY):
            continue
        most = _status_bits(role, model)
        fitting = [
            pin
            for pin in roles.left(is_input)
            if re.search(pattern, _words(pin.name)) and (most is None or pin.width <= most)
        ]
        if len(fitting) > 1 and role not in _MANY:
            choices = " or ".join(_flag(role, [pin]) for pin in fitting)
            raise InputError(f"more than one port could be {role}; give {choices}")
        for pin in fitting:
            low = bool(_ACTIVE_LOW.search(_words(pin.name)))
            roles.take(*(("0", [pin]) if role == "1" and low else (role, [pin], low)))
    # An enable beside an output's valid says which inputs count.
    enables = [pin for pin in roles.pins.get("1", ()) if pin.width == 1]
    if "m_axis_tvalid" in roles and "s_axis_tvalid" not in roles.pins and len(enables) == 1:
        roles.pins["1"].remove(enables[0])
        roles.take("s_axis_tvalid", enables)


def _padded(bits: int) -> int:
    return bits + -bits % 8


def _in_order(pins: list[DutPort]) -> list[DutPort]:
    """V0, V1, V3 by their numbers, however they were declared."""
    numbers = {pin: re.findall(r"\d+", pin.name) for pin in pins}
    return sorted(pins, key=lambda pin: int(numbers[pin][-1])) if all(numbers.values()) else pins


def _data_choices(pins: list[DutPort], port: Port, is_input: bool) -> list[list[DutPort]]:
    """The likeliest ways in which these ports could carry the frames."""
    bits, symbol = sum(port.widths), max(port.widths)
    named = [pin for pin in pins if _DATA.search(_words(pin.name))]
    wide = [pin for pin in pins if pin.width > 1]
    for group in (pins, wide, named):
        widths = tuple(pin.width for pin in _in_order(group))
        if len(group) > 1 and widths in (port.widths, (1,) * bits):
            return [_in_order(group)]
    # An output may be wider, as a product that is not reduced is. Its upper bits must be zero.
    most = max(_padded(bits), bits if is_input else 2 * bits)
    for fitting in (
        [pin for pin in named if symbol <= pin.width <= max(most, _BUS_BITS)],
        [pin for pin in pins if pin.width == bits],
        [pin for pin in pins if bits <= pin.width <= most],
    ):
        if fitting:
            return [[pin] for pin in fitting]
    alike = [pin for pin in pins if pin.width == symbol]
    groups = list(map(list, islice(combinations(alike, len(port.widths)), _MOST_CHOICES)))
    return groups or [[pin] for pin in alike]


def _take_data(roles: Roles, role: str, port: Port) -> Port:
    """Gives the port as the design has it: with a whole frame on each beat, or a symbol."""
    is_input, side = role == "i", "input" if role == "i" else "output"
    bits, symbol = sum(port.widths), max(port.widths)
    advice = (
        f"the {side} is {bits} bits, or {symbol} on each beat of a stream. Give the flags of the "
        f"design's own scheme, such as --users, or name its ports with --port {role}=NAME,NAME"
    )
    if role not in roles:
        choices = _data_choices(roles.left(is_input), port, is_input)
        if not choices:
            has = ", ".join(f"{_shown(pin)} ({pin.width})" for pin in roles.left(is_input))
            raise InputError(f"no {side} of the design fits; it has {has or 'none'}, and {advice}")
        if len(choices) > 1:
            flags = " or ".join(_flag(role, choice) for choice in choices)
            raise InputError(f"more than one port could be the {side}; give {flags}")
        roles.take(role, choices[0])
    width = roles.width(role)
    has_last = ("s_axis_tlast" if is_input else "m_axis_tlast") in roles
    declared = port.serial or has_last
    may_be_serial = roles.is_stream and port.p == 2 and len(port.widths) > 1
    serial = may_be_serial and (
        width == symbol or (declared and (width == _padded(symbol) or symbol < width < bits))
    )
    if not serial and width < bits:
        raise InputError(f"{roles.described()[role]} has {width} bits, but {advice}")
    return replace(port, serial=serial, has_last=has_last and not is_input)


def _check(roles: Roles) -> None:
    left = roles.left(True)
    if "clk" not in roles.pins and [pin.width for pin in left] == [1]:
        roles.take("clk", left)
    elif left:
        pin, names = left[0], ", ".join(map(_shown, left))
        usual = ("clk", "rst", "s_axis_tvalid", "m_axis_tready") if pin.width == 1 else ()
        flags = [_flag(role, [pin]) for role in usual if role not in roles.pins]
        held = f"{_flag('0', [pin])} or {_flag('1', [pin])} to hold it low or high"
        raise InputError(f"cannot tell what drives {names}; give {', '.join([*flags, held])}")
    if not roles.is_stream:
        if "s_axis_tready" in roles or "m_axis_tready" in roles:
            role = "m_axis_tvalid" if "s_axis_tvalid" in roles else "s_axis_tvalid"
            raise InputError(
                f"a design with a ready needs a valid on both sides; give --port {role}=NAME"
            )
        roles.release("m_axis_tvalid")
        roles.release("m_axis_tlast")
    if roles.i.erasable and roles.width("erased") != (1 if roles.i.serial else len(roles.i.widths)):
        raise InputError("with --erasures, each symbol needs a flag; give --port erased=NAME")


def assign(pins: Sequence[DutPort], model: Slotted, given: Mapping[str, str]) -> Roles:
    """Raises `InputError` where that is in doubt, with the --port that settles it."""
    roles = Roles(model.i, model.o, spare=list(pins))
    _take_given(roles, given, model)
    _take_named(roles, model)
    roles.i, roles.o = _take_data(roles, "i", model.i), _take_data(roles, "o", model.o)
    # What only its width tells: a last output of one bit, where the core has an error flag.
    flags = [pin for pin in roles.left(False) if pin.width == 1]
    if flags and has_status(model) and not {"err", "m_axis_tuser"} & roles.pins.keys():
        choices = " or ".join(_flag("err", [pin]) for pin in flags)
        raise InputError(f"is there an error flag? Give {choices}, or --port err={NONE}")
    _check(roles)
    return roles
