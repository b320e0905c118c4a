"""Options that several commands share. One that is not given is None, and so has its default."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from gdmux import Scheme
from gdmux.algebra.options import FIELD, POLY
from gdmux.formats.frames import KINDS, NOTATIONS
from gdmux.link.options import MODULATION, PATTERNS, SOFT
from gdmux.multiplex.options import FORMAT, GUARD, KEEP, USERS
from gdmux.options import BOARD_ARCH, EFFORT, MUX_ARCH, Option

if TYPE_CHECKING:
    from gdmux_hdl.catalog.entry import Entry
    from gdmux_hdl.catalog.options import Options

_F = TypeVar("_F", bound=Callable[..., Any])

PATH = click.Path(path_type=Path, allow_dash=True)


class Integers(click.ParamType):
    name = "K,K,..."

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            return [int(part) for part in value.replace(",", " ").split()]
        except ValueError:
            self.fail(f"{value!r} is not a list of whole numbers, like 1,3", param, ctx)


def _pairs(ctx: click.Context, param: click.Parameter, texts: Iterable[str]) -> dict[str, str]:
    """Of NAME=VALUE. As in a simulator, a macro without a value is 1."""
    pairs: dict[str, str] = {}
    for text in texts:
        name, equals, value = text.partition("=")
        if not equals and param.name != "define":
            raise click.BadParameter(f"write it as {param.metavar}, not {text!r}")
        # Several ports make one word.
        joined = name in pairs and param.name == "port"
        pairs[name] = f"{pairs[name]},{value}" if joined else value if equals else "1"
    return pairs


def together(*decorators: Callable[[Any], Any]) -> Callable[[_F], _F]:
    def apply(function: _F) -> _F:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return apply


def folder(text: str, required: bool = True) -> Callable[[_F], _F]:
    path = click.Path(path_type=Path)
    return click.option(
        "-o", "--output", "folder", type=path, metavar="DIR", required=required, help=text
    )


def frames(default: int | None, text: str) -> Callable[[_F], _F]:
    count = click.IntRange(min=1)
    return click.option("--frames", type=count, default=default, show_default=True, help=text)


def _declaration(option: Option) -> tuple[str, dict[str, Any]]:
    """The flag, and what else click must be told of it."""
    flag, default = option.flag, option.implied or option.default
    settings: dict[str, Any] = {"default": None, "metavar": option.metavar}
    if option.kind is bool:
        flag = f"{flag}/{option.negative_flag}"
        default = option.implied or option.spelled(option.default)
    elif option.kind is list:
        settings["type"] = Integers()
    elif isinstance(option.kind, tuple):
        settings["type"] = click.Choice(option.kind, case_sensitive=False)
    else:
        settings["type"] = option.kind
    text = option.help if default is None else f"{option.help} [default: {default}]"
    return flag, settings | {"help": text}


def of(*options: Option) -> Callable[[_F], _F]:
    """The flags of declared options."""
    return together(
        *(click.option(flag, **settings) for flag, settings in map(_declaration, options))
    )


def _for_any_core(option: Option, entries: "Iterable[Entry]") -> Option:
    """With the most choices that any core has, and a help that names the other defaults."""
    others: dict[Any, list[str]] = {}
    for entry in entries:
        for own in (own for own in entry.takes if own.name == option.name):
            if own.default != option.default:
                others.setdefault(own.default, []).append(entry.name)
            if len(own.choices) > len(option.choices):
                option = replace(own, default=option.default)
    exceptions = [f"{default} for {' and '.join(names)}" for default, names in others.items()]
    usual = option.implied or str(option.default)
    return replace(option, implied="; ".join([usual, *exceptions])) if others else option


class CoreCommand(click.Command):
    """Takes the options of every core, but shows in its help only those of the core named.

    The catalog is slow to import, so it is asked only once this command has been chosen.
    """

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        from gdmux_hdl.catalog.table import CORES, OPTIONS

        named = [option for word in args if word in CORES for option in CORES[word].takes]
        shown = {option.name: option for option in named} or {
            name: _for_any_core(option, CORES.values()) for name, option in OPTIONS.items()
        }
        own = {param.name for param in self.params}
        ctx.meta[__name__] = params = []
        for name in shown | OPTIONS:
            if name not in own:
                flag, settings = _declaration(shown.get(name, OPTIONS[name]))
                params.append(click.Option([flag], hidden=name not in shown, **settings))
        return super().parse_args(ctx, args)

    def get_params(self, ctx: click.Context) -> list[click.Parameter]:
        return [*ctx.meta.get(__name__, ()), *super().get_params(ctx)]


def core_command(function: Callable[..., Any]) -> click.Command:
    return click.command(cls=CoreCommand)(click.argument("core")(function))


scheme = of(USERS, FIELD, POLY, FORMAT, GUARD)
keep, arch, effort, modulation = of(KEEP), of(MUX_ARCH), of(EFFORT), of(MODULATION)
board_arch, soft = of(BOARD_ARCH), of(SOFT, PATTERNS)
simulator = click.option(
    "--simulator",
    type=click.Choice(("icarus", "verilator"), case_sensitive=False),
    help="[default: icarus, if installed]",
)
seed = click.option("--seed", type=click.IntRange(0, 2**32 - 1), default=0, help="[default: 0]")
json = click.option("--json", "as_json", is_flag=True, help="Print the report as JSON.")
notation = click.option(
    "--notation",
    type=click.Choice(NOTATIONS),
    default="decimal",
    help="Print symbols as integers (7) or as powers (a^10).",
)
source_format = click.option(
    "--from",
    "source_format",
    type=click.Choice(KINDS, case_sensitive=False),
    help="The kind of frame file to read. [default: what the file says it is, or text]",
)
target_format = click.option(
    "--to",
    "target_format",
    type=click.Choice(KINDS, case_sensitive=False),
    help="The kind of frame file to write. [default: text, unless named .npy or .mat]",
)
dut = together(
    click.option(
        "--dut",
        metavar="FILE",
        multiple=True,
        callback=lambda ctx, param, files: files or None,
        help="Your design in the core's place: .v, .sv, .vhd or FILE.py:Class. May be repeated.",
    ),
    click.option("--top", metavar="NAME", help="Its top. [default: what nothing instantiates]"),
    click.option(
        "--define",
        metavar="NAME=VALUE",
        multiple=True,
        callback=_pairs,
        help="A Verilog macro, a VHDL generic or an argument of the class. May be repeated.",
    ),
    click.option(
        "--port",
        metavar="ROLE=NAME",
        multiple=True,
        callback=_pairs,
        help="Which port is which, as in i=a,b or 'rst=!nreset'. [default: by name, or by width]",
    ),
    click.option(
        "--latency", type=int, metavar="N", help="Insist on this latency. [default: it is found]"
    ),
)
frame_file = together(
    click.argument("file", type=PATH, default="-"),
    click.option("-o", "--output", type=PATH, help="Write this file, not standard output."),
)


def given(values: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}


def scheme_of(values: dict[str, Any]) -> Scheme:
    return Scheme(**given(values))


def hardware_scheme_of(values: dict[str, Any]) -> Scheme:
    from gdmux_hdl.catalog.schemes import hardware_scheme

    return hardware_scheme(values)


def scheme_if_given(values: dict[str, Any]) -> Scheme | None:
    return hardware_scheme_of(values) if given(values) else None


def core_of(name: str, values: dict[str, Any]) -> "tuple[Entry, Options]":
    from gdmux_hdl.catalog.table import entry_named

    entry = entry_named(name)
    return entry, entry.options(given(values))
