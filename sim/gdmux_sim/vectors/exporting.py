"""`export`: a core as files for an FPGA project."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from gdmux.files import check_output
from gdmux.tools import Progress, reporting, silent
from gdmux_hdl.catalog.table import entry_named
from gdmux_hdl.verilog import export as verilog

from . import bundle


@dataclass(frozen=True)
class Exported:
    """What `export` wrote."""

    module: str
    """The top module's name."""
    verilog: Path
    """The file that holds the whole core."""
    files: tuple[Path, ...]
    """That file, the description, the bench, the FuseSoC file, the VHDL package and the vectors."""
    latency: int
    """In clocks, from a frame's first beat in to its first beat out."""
    description: dict[str, Any]
    """The content of the JSON file: parameters, widths, ports, and the command that remakes it."""


def export(
    core: str,
    folder: str | PathLike[str],
    *,
    interface: str = "axis",
    name: str | None = None,
    progress: Progress = silent,
    **options: Any,
) -> Exported:
    """Writes `core` into `folder` as Verilog, with vectors, a bench and a FuseSoC file.

    `interface` is "axis" or "bare". `name` is that of the module and its files, gdmux_CORE unless
    given. `options` are the core's flags, such as `users=5`. `progress(what, done, total)` is told
    what is under way. Bad arguments raise `InputError`.

    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     mux = export("mux", folder, users=5, interface="bare", name="mux5")
    >>> mux.verilog.name, mux.description["outputs"]
    ('mux5.v', {'o': 8})
    """
    entry, folder = entry_named(core), Path(folder)
    settled = entry.options(options)
    check_output(folder / f"{verilog.module_name(entry, name)}.v")
    progress(f"elaborating {core}", 0, 0)
    with reporting(progress):
        result = verilog.export(entry, settled, interface, name)
    files = bundle.write(result, folder)
    return Exported(result.design.name, files[0], tuple(files), result.latency, result.describe())
