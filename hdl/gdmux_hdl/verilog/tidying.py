"""Makes Yosys' Verilog fit to read and portable, with the same logic."""

import re
from collections.abc import Collection, Mapping, Sequence

from ..flow import synchronisers
from .expressions import as_expressions
from .names import KEYWORDS
from .syntax import ANONYMOUS, DECLARATION
from .tables import tables_as_cases

_ESCAPED = re.compile(r"\\(\S+) ")
_IDENTIFIER = re.compile(r"(?<![\w'$.])[A-Za-z_][\w$]*")
_MODULE = re.compile(r"^module (\w+) ?\((.*?)\);\n(.*?)^endmodule\n", re.M | re.S)
_ASSIGNMENT = re.compile(r"  assign (?P<name>\w+)(?P<part>\[[\d:]+\])? = (?P<value>.*);")
_SYNCHRONISER = re.compile(rf"^(?=  (?:output )?reg .*\b{synchronisers.NAME}_\d)", re.M)

# Yosys' order of the other ports is released, and an instance may connect them by position.
_ADDED_PORTS = ("trusted",)


def _plain_names(text: str) -> dict[str, str]:
    """For the escaped names: module a.b.c becomes a__b__c, and signal x$3 becomes x_3."""
    taken = set(re.findall(r"\w+", _ESCAPED.sub(" ", text))) | KEYWORDS
    names = {}
    for escaped in dict.fromkeys(_ESCAPED.findall(text)):
        name = re.sub(r"\W", "_", escaped.replace(".", "__"), flags=re.ASCII)
        name = f"_{name}" if name[0].isdigit() else name
        while name in taken:
            name += "_"
        taken.add(name)
        names[escaped] = name
    return names


def _with_named_reads(body: str) -> str:
    """The register of a memory's read port is named after the memory. It holds the word or, if
    the port is transparent, the address."""
    taken, names = set(re.findall(r"\w+", body)), {}
    registers = re.findall(r"(?m)^  reg (?:\S+ )?(_\d+_);$", body)
    for register in registers:
        if word := re.search(rf" {register} <= (\w+)\[.*\];\n", body):
            name = f"{word[1]}_word"
        if address := re.search(rf"(\w+)\[{register}\]", body):
            name = f"{address[1]}_address"
        if word or address:
            while name in taken:
                name += "_"
            taken.add(name)
            names[register] = name
    return ANONYMOUS.sub(lambda match: names.get(match[0], match[0]), body) if names else body


def _without_aliases(lines: Sequence[str]) -> list[str]:
    """Where an anonymous wire only repeats another signal, its readers take that signal."""
    shapes = {found["name"]: found["shape"] for found in map(DECLARATION.fullmatch, lines) if found}
    aliases = {}
    for found in filter(None, map(_ASSIGNMENT.fullmatch, lines)):
        name, value = found["name"], found["value"]
        if ANONYMOUS.fullmatch(name) and not found["part"] and shapes.get(value) == shapes[name]:
            aliases[name] = value

    def source(match: re.Match[str]) -> str:
        name = match[0]
        while name in aliases:
            name = aliases[name]
        return name

    return [_IDENTIFIER.sub(source, line) for line in lines if _wire_of(line) not in aliases]


def _wire_of(line: str) -> str | None:
    """The wire that the line declares or assigns."""
    if (found := DECLARATION.fullmatch(line)) and found["kind"] == "wire":
        return found["name"]
    return found["name"] if (found := _ASSIGNMENT.fullmatch(line)) else None


def _without_dead_wires(lines: Sequence[str], probes: Collection[str]) -> list[str]:
    """A wire is live if it is a probe, or if a port, a register, an instance or another live wire
    mentions it."""
    owners = list(map(_wire_of, lines))
    reads: dict[str | None, list[str]] = {}
    for owner, line in zip(owners, lines, strict=True):
        reads.setdefault(owner, []).extend(_IDENTIFIER.findall(line))
    live: set[str | None] = set()
    waiting: list[str | None] = [None, *probes]
    while waiting:
        if (name := waiting.pop()) not in live:
            live.add(name)
            waiting += reads.get(name, ())
    return [line for owner, line in zip(owners, lines, strict=True) if owner in live]


def _simulation_only(lines: Sequence[str]) -> list[str]:
    """Quartus does not define SYNTHESIS, but obeys the comments. Yosys would warn of those, so they
    stand inside the `ifndef`."""
    hidden = ["  // synthesis translate_off", *lines, "  // synthesis translate_on"]
    return ["`ifndef SYNTHESIS", *hidden, "`endif"]


def _start_values(lines: Sequence[str]) -> list[str]:
    """Only a memory's read register has none. Synthesis must not see one, because block RAMs have
    none either, and it would spend a LUT on each bit to pretend so."""
    unset = [
        f"  initial {found['name']} = 0;"
        for found in map(DECLARATION.fullmatch, lines)
        if found and found["kind"] == "reg" and not found["start"]
    ]
    return _simulation_only(unset) if unset else []


def _with_marked_synchronisers(module: str) -> str:
    """Yosys is told to write no attribute, since it would write all of Amaranth's own too."""
    attributes = (f'{name} = "{value}"' for name, value in synchronisers.ATTRIBUTES.items())
    return _SYNCHRONISER.sub("  (* {} *)\n".format(",\n     ".join(attributes)), module)


def _module(
    name: str, ports: Sequence[str], body: str, comments: Mapping[str, str], probes: Collection[str]
) -> str:
    lines = _without_aliases(tables_as_cases(_with_named_reads(body)).splitlines())
    lines = as_expressions(_without_dead_wires(lines, probes))
    starts, ports = _start_values(lines), sorted(ports, key=_ADDED_PORTS.__contains__)
    directions, declared, rest = {}, {}, []
    for line in lines:
        found = DECLARATION.fullmatch(line)
        if found is None or found["name"] not in ports:
            is_probe = found and found["kind"] == "wire" and found["name"] in probes
            rest.append(f"{line}  // probe" if is_probe else line)
        elif found["kind"] in ("input", "output"):
            directions[found["name"]] = found["kind"]
        else:
            declared[found["name"]] = found
    shapes = max((len(found["shape"]) for found in declared.values()), default=0)
    entries = []
    for port in ports:
        kind, shape, start = declared[port].group("kind", "shape", "start")
        comma = "" if port == ports[-1] else ","
        entries.append(f"  {directions[port]:6} {kind:4} {shape:{shapes}}{port}{comma}")
        if start:
            # In a port's declaration, Cadence Genus rejects it with the error VLOGPT-79.
            rest.append(f"  initial {port}{start};")
    width = max(map(len, entries), default=0)
    header = [
        f"{entry:{width}}  // {comments[port]}" if port in comments else entry
        for port, entry in zip(ports, entries, strict=True)
    ]
    return "\n".join([f"module {name}(", *header, ");", *rest, *starts, "endmodule\n"])


def tidy(
    text: str, top: str, comments: Mapping[str, str], probes: Mapping[str, Collection[str]]
) -> list[str]:
    """The modules in `text`, with `top` first. `comments` are for its ports. `probes` are the
    wires of each module that stay though nothing reads them."""
    plain = _plain_names(text)
    text = _ESCAPED.sub(lambda match: plain[match[1]], text)
    kept = {plain.get(name, name): {plain.get(w, w) for w in probes[name]} for name in probes}
    modules = {
        name: _module(
            name, ports.replace(",", " ").split(), body, comments if name == top else {}, kept[name]
        )
        for name, ports, body in _MODULE.findall(text)
    }
    return list(map(_with_marked_synchronisers, [modules.pop(top), *modules.values()]))
