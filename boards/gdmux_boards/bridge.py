"""The bitstream of a bridge's end, and its wiring."""

from pathlib import Path
from typing import Any

from gdmux import InputError, Scheme
from gdmux.link.bridge.line import FORMAT_VERSION
from gdmux.link.bridge.parameters import Bridge
from gdmux.tools import Progress, silent

from .gateware.bridge import BAUD, LINE_RATE, BridgeSystem, clocks_per_bit
from .gateware.top import Top
from .headers import INPUTS, OUTPUTS, RESOURCE, PinHeader
from .implementation import implement, plan_clock, write_plan
from .table import Board


def _header_of(board: Board) -> PinHeader:
    """The table's, or else one that describes the platform's own resource."""
    if board.header:
        return board.header
    platform = board.platform()
    resource = platform.resources.get((RESOURCE, 0))
    names = {
        part.name: part.ios[0].names
        for part in (resource.ios if resource else ())
        if hasattr(part, "ios") and hasattr(part.ios[0], "names")
    }
    sizes = [[len(names.get(name, ())) for name in side] for side in (INPUTS, OUTPUTS)]
    (line, pins), outputs = sizes
    if line != 1 or not pins or outputs != [1, pins]:
        raise InputError(
            f"for --bridge, {board.name} needs a resource named {RESOURCE}, with the subsignals "
            "line_in and line_out of one pin each, and pins_in and pins_out of equal width"
        )
    sides = ({site: site for name in side for site in names[name]} for side in (INPUTS, OUTPUTS))
    return PinHeader(RESOURCE, next(sides), next(sides), "ground")


def wiring(header: PinHeader) -> list[dict[str, str]]:
    pins = range(len(header.inputs) - 1)
    signals = [
        ("line in", "the other board's line out"),
        *((f"pin {n} in", f"what the other board's pin {n} out is to show") for n in pins),
        ("line out", "the other board's line in"),
        *((f"pin {n} out", "an input of yours, and never an output") for n in pins),
        ("ground", "the other board's ground"),
    ]
    places = [*header.inputs.items(), *header.outputs.items(), (header.ground, "")]
    return [
        {"signal": signal, "header": f"{header.name} {place}", "pin": site, "connect_to": goes}
        for (signal, goes), (place, site) in zip(signals, places, strict=True)
    ]


def build_bridge_in(
    folder: Path,
    board: Board,
    scheme: Scheme | None,
    receiver: dict[str, Any],
    clock_mhz: float | None = None,
    progress: Progress = silent,
) -> dict[str, Any]:
    """As `build_in`. `receiver` may have `safe` and `correct`."""
    header, (pll, clock_hz) = _header_of(board), plan_clock(board, clock_mhz)
    given = {name: value for name, value in receiver.items() if value is not None}
    given |= {"pins": len(header.inputs) - 1, "clocks_per_bit": clocks_per_bit(clock_hz)}
    bridge = Bridge.of(scheme, bytes=1, **given)
    progress("elaborating", 0, 0)
    write_plan(folder, board, Top(board, BridgeSystem(bridge), pll, clock_hz))
    return implement(folder, board, clock_hz, progress) | {
        "scheme": bridge.scheme.arguments(),
        "bridge": {
            "line_version": FORMAT_VERSION,
            "bits_per_second": LINE_RATE,
            "pins": bridge.pins,
            "safe": bridge.safe,
            "correct": bridge.correct,
        },
        "baud": BAUD,
        "wiring": wiring(header),
        "warnings": bridge.warnings,
    }
