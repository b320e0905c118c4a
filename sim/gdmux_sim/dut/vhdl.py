"""VHDL as Verilog, by GHDL's synthesis.

The Verilog of GHDL 2.0 differs from its own netlist in several ways, which are mended here. Later
versions have most of them mended in src/synth/netlists-disp_verilog.adb, and then nothing matches.
"""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from gdmux import InputError
from gdmux.tools import require_tool, run_limited
from gdmux_hdl.verilog.names import KEYWORDS

from .sources import COMPILE_SECONDS, only_top, read

RENAMED = "_in_vhdl"
"""Ends a name that is a keyword in Verilog."""

# Verilog's keywords that mean something in VHDL or its standard packages too.
_SHARED = """and assert assume begin bit case context cover default else end for force function
    generate if inout integer library nand new nor not null or package parameter property protected
    real release restrict return sequence signed string strong time type unsigned until use wait
    while with xnor xor"""
_CLASHING = re.compile(
    rf"(?<![\w'])({'|'.join(sorted(KEYWORDS - set(_SHARED.split())))})\b", re.IGNORECASE
)
_OPTIONS = "--synth", "-fsynopsys", "-frelaxed", "--no-formal", "-fno-caret-diagnostics"
_STANDARDS = "--std=08", "--std=93c"

_SELECT = re.compile(r"with \S+ select (\S+) <=[^;]*?\n *([^\n]*) when others;")
_CASE = re.compile(r"(: (\w+) <= [^\n]*\n)( *endcase)")
_SIGNED = re.compile(r"= (\S+) ([%/]) (\S+); // s(mod|rem|div)")


def _operand(vhdl: str) -> str:
    if filled := re.fullmatch(r"\((\d+) downto 0 => '(.)'\)", vhdl):
        return f"{{{int(filled[1]) + 1}{{1'b{filled[2]}}}}}"
    return re.sub(r"^'(.)'$", r"1'b\1", vhdl).removeprefix("wrap_")


def _signed(match: re.Match[str]) -> str:
    a, b = f"$signed({match[1]})", f"$signed({match[3]})"
    # VHDL's mod has the sign of the divisor.
    turn = f" + (|({a} % {b}) && ({a} < 0) != ({b} < 0) ? {b} : 1'sb0)" * (match[4] == "mod")
    return f"= {a} {match[2]} {b}{turn};"


def mended(verilog: str, netlist: str) -> str:
    """`netlist` is the same design in VHDL, which has the `when others` that the Verilog lacks."""
    others = dict(_SELECT.findall(netlist))

    def with_default(match: re.Match[str]) -> str:
        return f"{match[1]}      default: {match[2]} <= {_operand(others[match[2]])};\n{match[3]}"

    for edge in re.findall(r"assign (\w+) = 1'b0; // (?:pos|neg)edge", verilog):
        if len(re.findall(rf"\b{edge}\b", verilog)) > 2:
            raise InputError(
                "this GHDL loses a register that is written at a variable index, as in q(k) <= x; "
                "write a loop instead: for j in q'range loop if k = j then q(j) <= x; ..."
            )
    # A component without an entity comes out empty. A Verilog file may have it, or else none does.
    verilog = re.sub(r"module \w+\s+\([^;]*\);\s+endmodule", "", verilog)
    verilog = _CASE.sub(lambda m: with_default(m) if m[2] in others else m[0], verilog)
    verilog = re.sub(r'"([01XZ]+)"', lambda m: f"{len(m[1])}'b{m[1]}", verilog)
    verilog = re.sub(r"(\$signed\(\w+\)) >> ", r"\1 >>> ", _SIGNED.sub(_signed, verilog))
    # An `always @*` never runs if nothing in it changes.
    return re.sub(r"always @\*\s+(\w+ = .*;) // \(isignal\)\s+initial\s+.*;", r"assign \1", verilog)


def to_verilog(paths: Sequence[Path], top: str | None, generics: Mapping[str, str]) -> str:
    ghdl = require_tool("ghdl", "to read VHDL", "ghdl")
    texts = [_CLASHING.sub(rf"\1{RENAMED}", read(path)) for path in paths]
    names = [f"file{number}.vhd" for number in range(len(paths))]
    settings = [f"-g{name}={value}" for name, value in generics.items()]
    unit = top or _top("\n".join(texts))
    with TemporaryDirectory(prefix="gdmux-") as scratch:
        for name, text in zip(names, texts, strict=True):
            Path(scratch, name).write_text(text, "latin-1", "replace")
        logs = []
        for standard in _STANDARDS:
            command = [ghdl, *_OPTIONS, standard, *settings]
            verilog, netlist = (
                run_limited([*command, out, *names, "-e", unit], Path(scratch), COMPILE_SECONDS)
                for out in ("--out=verilog", "--out=vhdl")
            )
            if not verilog.returncode:
                return mended(verilog.stdout, netlist.stdout)
            logs.append(verilog.stderr + verilog.stdout)
    if crash := re.search(r"GHDL Bug occurred.*?^raised ([^\n]*)", logs[0], re.S | re.M):
        raise InputError(
            f"GHDL's synthesis crashed on the design ({crash[1]}); try a newer GHDL, or write a "
            "slice with variable bounds as an element of an array"
        )
    lines = [line for line in logs[0].splitlines() if not re.search(":(warning|note):", line)]
    first = re.sub(
        r"file(\d+)\.vhd", lambda m: str(paths[int(m[1])]), next(filter(None, lines), "")
    )
    raise InputError(f"GHDL cannot compile the design:\n  {first.replace(RENAMED, '')}")


def _top(text: str) -> str:
    """The one entity with ports that no other such entity instantiates."""
    text = re.sub(r"--.*", "", text).lower()
    declared = re.findall(r"\bentity\s+(\w+)\s+is\b(.*?)\bend\b", text, re.S)
    entities = [name for name, header in declared if re.search(r"\bport\b", header)]
    _, *parts = re.split(r"\barchitecture\s+\w+\s+of\s+(\w+)", text)
    bodies = " ".join(
        b for name, b in zip(parts[::2], parts[1::2], strict=True) if name in entities
    )
    instance = r":\s*(?:entity\s+\w+\.|component\s+)?(\w+)\s*(?:\(\w+\)\s*)?(?:generic|port)\s+map"
    return only_top([name for name in entities if name not in re.findall(instance, bodies)])
