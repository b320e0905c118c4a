"""`gdmux export`."""

from pathlib import Path
from typing import Any

import click

from . import flags, printing


@flags.core_command
@flags.folder("Where to write the files.")
@click.option("--interface", type=click.Choice(("axis", "bare")), default="axis", show_default=True)
@click.option("--name", help="The module's name. [default: gdmux_CORE]")
@flags.json
def export(
    core: str, folder: Path, interface: str, name: str | None, as_json: bool, **values: Any
) -> None:
    """CORE as Verilog, with vectors, a bench and a FuseSoC file."""
    import gdmux_sim

    with printing.progress() as progress:
        result = gdmux_sim.export(
            core, folder, interface=interface, name=name, progress=progress, **values
        )
    for warning in result.description["warnings"]:
        printing.note(f"Warning: {warning}")
    printing.report(result.description, as_json, "\n".join(map(str, result.files)))
