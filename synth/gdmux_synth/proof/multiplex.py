"""The claims of the arithmetic and the multiplex over GF(2^m)."""

from functools import partial

from gdmux import GdmuxError
from gdmux_hdl.catalog.entry import Entry
from gdmux_hdl.catalog.options import Options
from gdmux_hdl.catalog.table import CORES
from gdmux_hdl.multiplex.parallel import MAX_TRANSFORM_USERS
from gdmux_hdl.verilog.export import export

from .algebra import Algebra
from .claims import Claims
from .definitions import Definitions
from .prover import Definition, Prover

DEFINED = tuple(name for name in CORES if hasattr(Definitions, name))


def defined(entry: Entry, options: Options) -> Definition | None:
    """None if the core is not of this subject."""
    if entry.name not in DEFINED or options.gf.p != 2 or options.scheme.guard:
        return None

    def expected(algebra: Algebra, frame: list[int]) -> tuple[list[int], list[int]]:
        definitions = Definitions(options, algebra)
        checks = definitions.demux_checks(frame) if entry.name == "demux" else []
        return getattr(definitions, entry.name)(frame), checks

    return expected


def definition(prover: Prover) -> str:
    options = prover.core.options
    expected = defined(prover.core.entry, options)
    assert expected
    if options.scheme.users > MAX_TRANSFORM_USERS:
        return prover.equals(expected, 2)
    return prover.equals(expected, 3 if options.serial else 12)


def chain(prover: Prover) -> str:
    """Parallel transforms stop at N = 63, so above it the serial ones take their place."""
    core, algebra = prover.core, Algebra()
    scheme = core.options.scheme
    names = ("ffft", "select") if core.entry.name == "mux" else ("frobenius", "ifft")
    bits = frame = algebra.variables(sum(core.i.widths))
    if core.entry.name == "mux":
        bits = Definitions(core.options, algebra).as_symbols(frame)
    for name in names:
        values = scheme.arguments() | {"effort": 0}
        if name.endswith("fft"):
            arch = "serial" if scheme.users > MAX_TRANSFORM_USERS else "parallel"
            values |= {"format": None, "keep": None, "arch": arch}
        options = CORES[name].options(values)
        block = export(CORES[name], options, "axis" if options.serial else "bare")
        bits = Prover(block).applied(bits)
    if prover.applied(frame) != (bits if core.entry.name == "mux" else bits[:: scheme.field.m]):
        raise GdmuxError(f"it differs from {' then '.join(names)}")
    return " then ".join(names)


def compiled(prover: Prover) -> str:
    """The paper's datapath against the parallel core, netlist against netlist."""
    core = prover.core
    frame = Algebra().variables(sum(core.i.widths))
    parallel = export(core.entry, core.options.replace(arch="parallel"), "bare")
    if prover.applied(frame) != Prover(parallel).applied(frame):
        raise GdmuxError("it differs from the compiled core")
    return f"the data of --arch parallel, for all 2^{len(frame)} inputs"


def claims(entry: Entry, options: Options, provers: dict[str, Prover]) -> Claims | None:
    if defined(entry, options) is None:
        return None
    result: Claims = {}
    for interface, prover in provers.items():
        result[f"{interface}: equals its definition"] = partial(definition, prover)
        if interface == "bare" and entry.name in ("mux", "demux"):
            result["bare: equals the chain of separate blocks"] = partial(chain, prover)
        if options.arch == "paper":
            result["axis: equals the compiled core"] = partial(compiled, prover)
    return result
