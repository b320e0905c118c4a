"""A user's design as gates and flip-flops."""

import json
import re
from collections import Counter
from dataclasses import replace
from graphlib import CycleError
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from gdmux import GdmuxError, InputError
from gdmux.errors import MissingToolError
from gdmux_sim.dut.loading import Dut
from gdmux_sim.dut.sources import DESIGN

from ... import toolchain
from ..claims import NotAttemptedError
from ..netlist import UNDEFINED, GateLevel

SYNTHESIS_SECONDS = 900

# slang reads all of SystemVerilog, and unrolls loops quickly. Yosys' own reader takes some older
# habits that slang refuses. WebAssembly has no threads.
_READERS = (
    "read_slang -j 1 --compat vcs --timescale 1ns/1ps --ignore-timing --ignore-assertions "
    "--allow-use-before-declare --unroll-limit 10000000 --max-constexpr-steps 100000000 "
    "--top {top} {file}",
    "read_verilog -sv {file}; hierarchy -check -top {top}",
)
# An X must stay one: without -keepdc, Yosys would choose whatever value suits it.
_TO_GATES = (
    "setattr -mod -unset keep_hierarchy; setattr -unset keep_hierarchy; proc -norom; flatten; "
    "delete t:$print t:$check; opt_expr -keepdc; wreduce -keepdc; opt_merge -keepdc; opt_clean; "
    "memory_collect; memory_map; "
    "async2sync; techmap; opt_expr -keepdc; opt_merge -keepdc; dffunmap; opt_clean"
)
_BESIDE = "setattr -mod -unset top; read_verilog beside.v; proc -norom; flatten; techmap"
_STATIC = re.compile(r"(?<![\w$\\])(function|task)\b(?!\s+(automatic|static)\b)")

_MANY_DRIVERS = "a net of the design has more than one driver"
_CELLS = {
    # What async2sync makes of one.
    "$_FF_": "a latch: some variable keeps its value on one path through a combinational block",
    "DFF_N": "a register on the falling edge",
    "DFF_P": "a register on another clock than clk",
}


def _run(script: str, dut: Dut, folder: Path) -> InputError | None:
    """Gives the reader's error, if it has one."""
    failure = ""
    try:
        toolchain.yosys(script, folder, SYNTHESIS_SECONDS)
    except (InputError, MissingToolError):
        raise
    except GdmuxError as error:
        failure = str(error)
    # slang recurses for each unrolled call, and the other reader is far slower.
    if "call stack exhausted" in failure:
        raise NotAttemptedError(
            "one always block unrolls into more than Yosys can read; make its outer loop a "
            "generate loop"
        )
    log = (folder / "yosys.log").read_text("utf-8", "replace")
    # Yosys settles such a conflict as it likes, and only warns.
    if "Driver-driver conflict" in log:
        raise NotAttemptedError(_MANY_DRIVERS)
    located = re.findall(rf"(?im)^.*{re.escape(DESIGN)}:\d+.*error.*", log)
    return dut.sources.refusal("Yosys", "\n".join([*located, failure])) if failure else None


def _synthesised(dut: Dut, beside: str) -> Any:
    """The modules in Yosys' JSON."""
    # slang would let all the callers of a static function drive its one set of variables.
    lines = [_STATIC.sub(r"\g<0> automatic", line) for line in dut.sources.lines]
    refusals = []
    with TemporaryDirectory(prefix="gdmux-") as scratch:
        folder = Path(scratch)
        replace(dut.sources, lines=lines).write(folder, dut.adapter.text)
        (folder / "beside.v").write_text(beside, "utf-8")
        for reader in _READERS:
            first = reader.format(top=dut.adapter.name, file=DESIGN)
            steps = [first, _TO_GATES, *([_BESIDE] if beside else []), "write_json out.json"]
            if (refusal := _run("\n".join(steps), dut, folder)) is None:
                return json.loads((folder / "out.json").read_text("utf-8", "replace"))["modules"]
            refusals.append(refusal)
    raise refusals[0]


def _netlist(module: Any) -> GateLevel:
    """Each X, and each net that nothing drives, becomes an input of its own."""
    cells = [cell["connections"] for cell in module["cells"].values()]
    ports = list(module["ports"].values())
    driven = [net for pins in cells for net in pins.get("Y", pins.get("Q", ()))]
    driven += [net for port in ports if port["direction"] == "input" for net in port["bits"]]
    if any(count > 1 or isinstance(net, str) for net, count in Counter(driven).items()):
        raise NotAttemptedError(_MANY_DRIVERS)
    known, undefined = {"0", "1", *driven}, dict[Any, None]()
    for nets in [*(nets for pins in cells for nets in pins.values()), *(p["bits"] for p in ports)]:
        for place, net in enumerate(nets):
            if net not in known:
                nets[place] = f"x{len(undefined)}" if isinstance(net, str) else net
                undefined[nets[place]] = None
    try:
        netlist = GateLevel.of_module(module)
    except CycleError:
        raise NotAttemptedError("the design has a combinational loop") from None
    except GdmuxError as error:
        causes = (f"the design has {what}" for cell, what in _CELLS.items() if cell in str(error))
        raise NotAttemptedError(next(causes, str(error))) from None
    return replace(netlist, inputs=netlist.inputs | {f"{UNDEFINED}{n}": [n] for n in undefined})


def netlists(dut: Dut, monitor: str) -> tuple[GateLevel, GateLevel | None]:
    """The design in its adapter; and the module `monitor` of that Verilog, if there is any."""
    modules = _synthesised(dut, monitor)
    return _netlist(modules[dut.adapter.name]), _netlist(modules["monitor"]) if monitor else None
