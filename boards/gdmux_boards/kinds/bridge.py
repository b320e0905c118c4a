"""One end of a bridge, and its wiring."""

from dataclasses import dataclass
from typing import Any

from gdmux import InputError
from gdmux.bridge.line import FORMAT_VERSION
from gdmux.bridge.parameters import Bridge

from ..gateware.bridge import BAUD, LINE_RATE, BridgeSystem, clocks_per_bit
from ..gateware.top import Pads
from ..headers import INPUTS, OUTPUTS, RESOURCE, PinHeader
from ..table import Board, Pin
from .kind import UART_RX, UART_TX, Fitted, Kind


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


def _pads(board: Board, system: BridgeSystem) -> Pads:
    inputs, outputs = (
        {Pin(RESOURCE, 0, name): getattr(system, name) for name in side}
        for side in (INPUTS, OUTPUTS)
    )
    leds = {board.pass_led: system.locked, board.fail_led: ~system.locked}
    resources = [board.header.resource(board.family)] if board.header else []
    return Pads({UART_RX: system.rx} | inputs, {UART_TX: system.tx} | outputs | leds, resources)


@dataclass(frozen=True)
class BridgeEnd(Kind):
    safe: int | str | None = None
    correct: int | None = None

    flag = "bridge"
    limits = "its line is a plain wire with only two levels"
    tolerates = "effort", "link"

    def fitted(self, board: Board, clock_hz: int) -> Fitted:
        header, receiver = _header_of(board), {"safe": self.safe, "correct": self.correct}
        given: dict[str, Any] = {
            name: value for name, value in receiver.items() if value is not None
        }
        given |= {"pins": len(header.inputs) - 1, "clocks_per_bit": clocks_per_bit(clock_hz)}
        bridge = Bridge.of(self.scheme, bytes=1, **given)
        report = {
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
        system = BridgeSystem(bridge)
        return Fitted(system, _pads(board, system), report)
