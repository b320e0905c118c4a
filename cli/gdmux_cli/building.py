"""`gdmux boards` and `gdmux build`."""

import shlex
from pathlib import Path
from typing import Any

import click

from gdmux.bridge import options as bridge_options

from . import flags, printing


@click.command()
@flags.json
def boards(as_json: bool) -> None:
    """The boards that `gdmux build` knows."""
    from gdmux_boards.table import BOARDS

    listed = [
        {
            "name": board.name,
            "title": board.title,
            "device": board.platform.device,
            "clock_mhz": board.clock_mhz or board.platform().default_clk_frequency / 1e6,
            "noisy_link": board.clock_mhz is not None,
            "programmer": board.programmer.tool if board.programmer else None,
            "overwrites_flash": board.programmer.overwrites_flash if board.programmer else None,
        }
        for board in BOARDS.values()
    ]
    rows = (
        (
            b["name"],
            b["title"],
            b["device"],
            f"{b['clock_mhz']:g}",
            "yes" if b["noisy_link"] else "no",
            b["programmer"],
            "flash" if b["overwrites_flash"] else "SRAM",
        )
        for b in listed
    )
    heads = "name", "board", "device", "MHz", "noisy link", "programmer", "writes to"
    printing.report({"boards": listed}, as_json, printing.table(heads, rows))


def _words(context: click.Context, option: click.Parameter, texts: tuple[str, ...]) -> list[str]:
    try:
        return [word for text in texts for word in shlex.split(text)]
    except ValueError as error:
        raise click.BadParameter(str(error).lower()) from None


def _wiring(report: dict[str, Any]) -> str:
    rows = (row.values() for row in report["wiring"])
    table = printing.table(("signal", "header", "FPGA pin", "connect to"), rows)
    return (
        f"\n\n{table}\n\nLoad the same build into both ends. One board works alone with a jumper "
        f"from line out to line in.\nThe serial port runs at {report['baud']:,} baud, and the pass "
        "LED shows the lock."
    )


@click.command()
@click.argument("board")
@flags.folder(
    "Where to write the bitstream and report.json. [default: build/BOARD, or build/BOARD-bridge]",
    required=False,
)
@flags.scheme
@flags.modulation
@flags.soft
@flags.effort
@flags.board_arch
@click.option("--link/--no-link", default=True, help="Include the noisy link, if there is room.")
@click.option(
    "--bridge", is_flag=True, help="Build one end of a bridge instead; its --guard is 7 by default."
)
@flags.of(bridge_options.SAFE, bridge_options.CORRECT)
@click.option(
    "--clock", type=click.FloatRange(4, 400), metavar="MHZ", help="[default: the board's]"
)
@click.option(
    "--program",
    is_flag=True,
    help="Load the bitstream into the board. `gdmux boards` says where this overwrites the flash.",
)
@click.option(
    "--programmer-options",
    multiple=True,
    callback=_words,
    metavar="TEXT",
    help="More arguments for the programmer, split at spaces outside quotes. No shell reads them.",
)
@flags.json
def build(
    board: str,
    folder: Path | None,
    modulation: str | None,
    soft: bool | None,
    patterns: int | None,
    effort: int | None,
    arch: str | None,
    link: bool,
    bridge: bool,
    safe: str | None,
    correct: int | None,
    clock: float | None,
    program: bool,
    programmer_options: list[str],
    as_json: bool,
    **values: Any,
) -> None:
    """A bitstream with the self-test and the host link, or with a bridge.

    BOARD is a name from `gdmux boards`, or your own platform as file.py:Class.
    """
    from gdmux_boards import build as build_board

    folder = folder or Path("build", board.rpartition(":")[2] + ("-bridge" if bridge else ""))
    if bridge and values["guard"] is None:
        values["guard"] = bridge_options.GUARD.default
    with printing.progress() as progress:
        report = build_board(
            board,
            folder,
            flags.hardware_scheme_of(values),
            modulation=modulation,
            link=link,
            clock_mhz=clock,
            effort=effort,
            arch=arch,
            soft=soft,
            patterns=patterns,
            bridge=bridge,
            safe=safe,
            correct=correct,
            program=program,
            programmer_options=programmer_options,
            progress=progress,
        )
    for warning in report.get("warnings", ()):
        printing.note(f"Warning: {warning}")
    printing.report(
        report,
        as_json,
        f"{folder / report['bitstream']}\n"
        f"{report['luts']} LUTs, {report['flip_flops']} flip-flops, {report['logic_cells']} of "
        f"{report['logic_cells_available']} logic cells; block RAMs: {report['block_rams']}\n"
        f"clock {report['clock_mhz']:g} MHz; timing met, with {report['fmax_mhz']:g} MHz by "
        "nextpnr's estimate" + (_wiring(report) if "wiring" in report else ""),
    )
