"""Verilog as single-bit gates and flip-flops, which can be run on any kind of value."""

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from graphlib import TopologicalSorter
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from gdmux import GdmuxError

from .. import toolchain

Net = int | str
Values = dict[Net, Any]

_GATES = {"$_AND_": "AB", "$_OR_": "AB", "$_XOR_": "AB", "$_NOT_": "A", "$_MUX_": "ABS"}

UNDEFINED = "undefined "
"""Starts the name of an input that stands for an X, or for a net that nothing drives."""
_UNDRIVEN = "the netlist uses a net that nothing drives"

_MEMORY = re.compile(r"^ *reg (\[\d+:\d+\] )?\S+ +\[\d+:\d+\];", re.M)


class Logic:
    """The gates, for values that have Python's bitwise operators."""

    def __init__(self, zero: Any, one: Any) -> None:
        self.zero, self.one = zero, one

    def unknown(self) -> Any:
        """What a net has that nothing drives."""
        raise GdmuxError(_UNDRIVEN)

    def AND(self, a: Any, b: Any) -> Any:
        return a & b

    def OR(self, a: Any, b: Any) -> Any:
        return a | b

    def XOR(self, a: Any, b: Any) -> Any:
        return a ^ b

    def NOT(self, a: Any) -> Any:
        return self.XOR(a, self.one)

    def MUX(self, a: Any, b: Any, select: Any) -> Any:
        return self.OR(self.AND(a, self.NOT(select)), self.AND(b, select))


@dataclass(frozen=True)
class GateLevel:
    inputs: dict[str, list[Net]]
    outputs: dict[str, list[Net]]
    gates: dict[Net, tuple[str, tuple[Net, ...]]]
    """By the net that each drives, in an order of evaluation."""
    flops: dict[Net, Net]
    """From each one's output to its input."""
    initial: dict[Net, bool]
    wires: dict[str, list[Net]] = field(default_factory=dict)
    """By their paths in the design, such as `core.frame_error`."""

    @classmethod
    def read(cls, text: str, top: str) -> "GateLevel":
        passes = "setattr -mod -unset keep_hierarchy; proc -norom; flatten; opt_clean; "
        if _MEMORY.search(text):
            # As flip-flops, with zeros at the addresses past its end.
            passes += "memory_collect; memory_map; setundef -undriven -zero; "
        passes += "techmap; dffunmap; opt_clean"
        with TemporaryDirectory(prefix="gdmux-") as name:
            folder = Path(name)
            (folder / "design.v").write_text(text)
            script = f"read_verilog design.v; hierarchy -top {top}; {passes}; write_json out.json"
            toolchain.yosys(script, folder)
            module = json.loads((folder / "out.json").read_text())["modules"][top]
        return cls.of_module(module)

    @classmethod
    def of_module(cls, module: Any) -> "GateLevel":
        """From a module in Yosys' JSON."""
        gates, flops = {}, {}
        for cell in module["cells"].values():
            kind, pins = cell["type"], cell["connections"]
            if kind == "$_DFF_P_" and pins["C"] == module["ports"]["clk"]["bits"]:
                flops[pins["Q"][0]] = pins["D"][0]
            elif kind in _GATES:
                gates[pins["Y"][0]] = kind.strip("$_"), tuple(pins[pin][0] for pin in _GATES[kind])
            elif kind != "$scopeinfo":
                raise GdmuxError(f"the netlist has a {kind} cell that the proofs cannot follow")
        order = TopologicalSorter({net: pins for net, (_, pins) in gates.items()}).static_order()
        initial = dict.fromkeys(flops, False)
        for wire in module["netnames"].values():
            for net, bit in zip(
                wire["bits"], wire["attributes"].get("init", "")[::-1], strict=False
            ):
                if bit == "1":
                    initial[net] = True
        inputs, outputs = (
            {n: p["bits"] for n, p in module["ports"].items() if p["direction"] == direction}
            for direction in ("input", "output")
        )
        ordered = {net: gates[net] for net in order if net in gates}
        wires = {name: wire["bits"] for name, wire in module["netnames"].items()}
        return cls(inputs, outputs, ordered, flops, initial, wires)

    def fan_in(self, outputs: Iterable[str], through_flops: bool = True) -> set[Net]:
        """The nets that these outputs depend on: at any time, or else within one clock."""
        pending = [net for name in outputs for net in self.outputs[name]]
        needed = set()
        while pending:
            if (net := pending.pop()) not in needed:
                needed.add(net)
                if net in self.gates:
                    pending += self.gates[net][1]
                elif through_flops and net in self.flops:
                    pending.append(self.flops[net])
        return needed

    def free_running(self) -> list[Net]:
        """The flip-flops that no input can reach, such as the pointer of a delay line in RAM. Those
        that only pass on a constant do not run."""
        sources = {net: pins for net, (_, pins) in self.gates.items()}
        sources |= {net: (source,) for net, source in self.flops.items()}
        readers = defaultdict(list)
        for net, pins in sources.items():
            for pin in pins:
                readers[pin].append(net)
        pending, reached = [net for nets in self.inputs.values() for net in nets], set()
        while pending:
            if (net := pending.pop()) not in reached:
                reached.add(net)
                pending += readers[net]
        constant: set[Net] = {"0", "1"}
        pending = list(constant)
        while pending:
            for net in readers[pending.pop()]:
                if net not in constant and constant.issuperset(sources[net]):
                    constant.add(net)
                    pending.append(net)
        return [net for net in self.flops if net not in reached and net not in constant]

    def cone(self, outputs: Iterable[str]) -> "GateLevel":
        """Only what these outputs depend on."""
        kept = {name: self.outputs[name] for name in outputs}
        needed = self.fan_in(kept)
        return replace(
            self,
            inputs={name: nets for name, nets in self.inputs.items() if needed.intersection(nets)},
            outputs=kept,
            gates={net: gate for net, gate in self.gates.items() if net in needed},
            flops={net: source for net, source in self.flops.items() if net in needed},
        )

    def tied(self, **levels: bool) -> "GateLevel":
        """With these inputs held at constants."""
        constants: dict[Net, tuple[str, tuple[Net, ...]]] = {
            net: ("NOT", ("0" if level else "1",))
            for name, level in levels.items()
            for net in self.inputs.get(name, ())
        }
        inputs = {name: nets for name, nets in self.inputs.items() if name not in levels}
        return replace(self, inputs=inputs, gates=constants | self.gates)

    def clock(
        self, logic: Logic, state: Values, inputs: Mapping[str, Sequence[Any]]
    ) -> tuple[dict[str, list[Any]], Values]:
        """The outputs before a rising edge, and the state after it. Missing input bits are 0."""
        values = {"0": logic.zero, "1": logic.one, **state}
        for name, nets in self.inputs.items():
            undefined = name not in inputs and name.startswith(UNDEFINED)
            given = [logic.unknown()] if undefined else inputs.get(name, ())
            values |= zip(nets, [*given, *[logic.zero] * len(nets)], strict=False)
        gates = {kind.strip("$_"): getattr(logic, kind.strip("$_")) for kind in _GATES}
        try:
            for net, (kind, pins) in self.gates.items():
                values[net] = gates[kind](*[values[pin] for pin in pins])
            outputs = {name: [values[net] for net in nets] for name, nets in self.outputs.items()}
            return outputs, {net: values[source] for net, source in self.flops.items()}
        except KeyError:
            raise GdmuxError(_UNDRIVEN) from None
