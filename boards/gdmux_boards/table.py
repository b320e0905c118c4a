"""The boards that gdmux builds for. Adding one is one entry."""

import importlib
import runpy
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from amaranth.vendor import LatticePlatform, SiliconBluePlatform
from amaranth_boards import ecpix5, ice40_hx8k_b_evn, icebreaker, icestick, ulx3s

from gdmux import InputError


class Pin(NamedTuple):
    """As amaranth-boards names it."""

    resource: str
    number: int = 0
    subsignal: str = ""

    def __str__(self) -> str:
        return f"{self.resource}_{self.number}" + f"__{self.subsignal}" * bool(self.subsignal)


_FIRST_LED, _SECOND_LED = Pin("led", 0), Pin("led", 1)


@dataclass(frozen=True)
class Board:
    name: str
    title: str
    platform: Any
    """The Amaranth platform class."""
    clock_mhz: float | None
    """From the PLL. None runs from the oscillator, and leaves out the noisy link."""
    programmer: str | None = None
    pass_led: Pin = _FIRST_LED
    fail_led: Pin = _SECOND_LED
    tied: tuple[tuple[Pin, int], ...] = ()

    @property
    def family(self) -> str:
        return "ice40" if issubclass(self.platform, SiliconBluePlatform) else "ecp5"


def _ulx3s(size: int, platform: Any) -> Board:
    # The board file lists this pin beside the UART, so it is held enabled, not left floating.
    tied = ((Pin("uart_tx_enable"), 1),)
    leds = Pin("led", 2), Pin("led", 0)
    return Board(f"ulx3s-{size}f", f"ULX3S {size}F", platform, 75, "openFPGALoader", *leds, tied)


def _ecpix5(size: int, platform: Any) -> Board:
    leds = Pin("rgb_led", 0, "g"), Pin("rgb_led", 0, "r")
    tied = ((Pin("rgb_led", 0, "b"), 0),)
    return Board(f"ecpix5-{size}f", f"ECPIX-5 {size}F", platform, 75, "openFPGALoader", *leds, tied)


_BOARDS = (
    Board(
        "icebreaker",
        "iCEBreaker",
        icebreaker.ICEBreakerPlatform,
        30,
        "iceprog",
        Pin("led_g"),
        Pin("led_r"),
    ),
    Board(
        "icestick",
        "iCEstick",
        icestick.ICEStickPlatform,
        None,
        "iceprog",
        Pin("led", 4),
        Pin("led", 0),
    ),
    Board(
        "hx8k-breakout",
        "iCE40-HX8K breakout",
        ice40_hx8k_b_evn.ICE40HX8KBEVNPlatform,
        75,
        "iceprog",
    ),
    _ulx3s(12, ulx3s.ULX3S_12F_Platform),
    _ulx3s(25, ulx3s.ULX3S_25F_Platform),
    _ulx3s(45, ulx3s.ULX3S_45F_Platform),
    _ulx3s(85, ulx3s.ULX3S_85F_Platform),
    _ecpix5(45, ecpix5.ECPIX545Platform),
    _ecpix5(85, ecpix5.ECPIX585Platform),
)

BOARDS = {board.name: board for board in _BOARDS}


def _load(reference: str) -> Any:
    where, _, name = reference.rpartition(":")
    try:
        if where.endswith(".py"):
            names = runpy.run_path(where)
        else:
            sys.path.append(str(Path.cwd()))
            try:
                names = vars(importlib.import_module(where))
            finally:
                sys.path.pop()
    # It is the user's own code, and can fail in any way.
    except Exception as error:
        raise InputError(f"cannot load {where}: {type(error).__name__}: {error}") from None
    if name not in names:
        raise InputError(f"{where} has no class {name}")
    return names[name]


def _from_platform(platform: Any) -> Board:
    is_class = isinstance(platform, type)
    device = getattr(platform, "device", "") if is_class else ""
    lattice = is_class and issubclass(platform, SiliconBluePlatform | LatticePlatform)
    if not lattice or not str(device).startswith(("iCE40", "LFE5")):
        raise InputError(f"{platform!r} is not an Amaranth platform class for iCE40 or ECP5")
    name = platform.__name__
    try:
        resources = platform().resources
    except TypeError as error:
        raise InputError(f"{name} is not a whole platform: {error}") from None
    leds = [Pin(*key) for key in resources if key[0] == "led"]
    leds += [
        Pin(key[0], key[1], colour) for key in resources if key[0] == "rgb_led" for colour in "gr"
    ]
    clock = resources.get((platform.default_clk, 0))
    for missing, what in (
        (clock is None or clock.clock is None, "a default_clk pin with a Clock"),
        (("uart", 0) not in resources, "a uart resource"),
        (len(leds) < 2, "two led resources, or an rgb_led"),
    ):
        if missing:
            raise InputError(f"{name} needs {what}")
    small = device.endswith(("1K", "384"))
    mhz = None if small else 75 if device.startswith(("iCE40HX", "LFE5")) else 30
    return Board(name, name, platform, mhz, None, leds[0], leds[1])


def find_board(board: str | type) -> Board:
    """By its name in the table, as "module:Class" or "file.py:Class", or as a platform class."""
    if not isinstance(board, str):
        return _from_platform(board)
    if ":" in board:
        return _from_platform(_load(board))
    if board.lower() not in BOARDS:
        raise InputError(
            f"there is no board {board!r}; choose from {', '.join(BOARDS)}, "
            "or give your own platform as file.py:Class"
        )
    return BOARDS[board.lower()]
