"""Writes golden vector sets."""

import json
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gdmux import InputError
from gdmux.algebra.field import Array
from gdmux.errors import require_range
from gdmux.files import check_output, replacing
from gdmux.options import with_plain_numbers
from gdmux.tools import Progress, silent
from gdmux_hdl.catalog.behaviour import Behaviour, Slotted, answer, has_status
from gdmux_hdl.catalog.entry import Entry
from gdmux_hdl.catalog.options import Options
from gdmux_hdl.catalog.table import entry_named

from ..simulators.packing import PackedBeats, hex_text, of_beats, of_frames
from .inputs import Inputs, blocks_of, files_of
from .sets import FILES, FORMAT_VERSION, MANIFEST
from .stimulus import every_frame, random_frames


@dataclass(frozen=True)
class Vectors:
    """What `write_vectors` wrote."""

    folder: Path
    input_words: int
    expected_words: int
    manifest: dict[str, Any]
    """The content of manifest.json."""


def expected_block(chain: Sequence[Behaviour], frames: Array) -> PackedBeats:
    """What the chain gives for whole frames."""
    part, port = chain[0], chain[-1].o
    if len(chain) > 1 or type(part) is not Slotted or not part.i.width:
        return of_beats(answer(chain, part.i.beats(frames)), port.width, port.flags_width)
    # One engine's words follow from its function alone, without its steps.
    frames = frames.astype(int) if part.i.serial or part.i.erasable else frames
    return of_frames(port, part.function(frames), part.status(frames) if part.status else None)


def _lines(rows: Array, width: int) -> bytes:
    return hex_text(rows, max((width + 3) // 4, 1))


def write(
    folder: Path,
    entry: Entry,
    options: Options,
    blocks: Iterable[Array],
    progress: Progress = silent,
) -> dict[str, Any]:
    """Writes the set for these blocks of input frames, and gives its manifest."""
    chain = entry.behaviour(options)
    ports = {"input": chain[0].i, "expected": chain[-1].o}
    flagged = {
        "input": chain[0].i.has_last or chain[0].i.erasable,
        "expected": chain[-1].o.has_last or has_status(chain[-1]),
    }
    counts = dict.fromkeys(ports, 0)
    if entry.stateful:
        blocks = [np.concatenate(list(blocks))]
    with ExitStack() as stack:
        # Entered first, so replaced last.
        manifest_file = stack.enter_context(replacing(folder / MANIFEST))
        names = [*ports, *(f"{side}_flags" for side in ports if flagged[side])]
        files = {name: stack.enter_context(replacing(folder / f"{name}.hex")) for name in names}
        for frames in blocks:
            sides = {
                "input": of_frames(chain[0].i, frames),
                "expected": expected_block(chain, frames),
            }
            for side, block in sides.items():
                files[side].write(_lines(block.data, ports[side].width))
                if flagged[side]:
                    files[f"{side}_flags"].write(_lines(block.flags, ports[side].flags_width))
                counts[side] += len(block.data)
            progress("writing vectors", counts["input"], 0)
        if not counts["expected"]:
            raise InputError(f"the {entry.name} core gives nothing for so few frames; ask for more")
        manifest = {
            "format_version": FORMAT_VERSION,
            "core": entry.name,
            "parameters": options.values(o.name for o in entry.takes if o.in_manifest),
            "input_width": ports["input"].width,
            "output_width": ports["expected"].width,
            "input_words": counts["input"],
            "expected_words": counts["expected"],
            "input_flags": flagged["input"],
            "expected_flags": flagged["expected"],
        }
        manifest_file.write(json.dumps(manifest, indent=2).encode() + b"\n")
    return manifest


@with_plain_numbers
def write_vectors(
    core: str,
    folder: str | PathLike[str],
    *,
    frames: int | None = None,
    exhaustive: bool = False,
    inputs: Inputs | None = None,
    erased: ArrayLike | None = None,
    source_format: str | None = None,
    seed: int = 0,
    progress: Progress = silent,
    **options: Any,
) -> Vectors:
    """Writes the golden model's input and expected words for `core` into `folder`.

    The input is one of: `frames` random frames from `seed` (256 unless given); every possible
    frame, if `exhaustive`; or `inputs`, as for `simulate`. `options` are the core's flags, such as
    `users=5`. Bad arguments raise `InputError`.

    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     written = write_vectors("mux", folder, users=5, inputs=[[0, 1, 1, 0, 1]])
    ...     (written.folder / "expected.hex").read_text()
    'b1\\n'
    """
    entry, folder = entry_named(core), Path(folder)
    settled = entry.options(options)
    if (inputs is not None) + (frames is not None) + bool(exhaustive) > 1:
        raise InputError("give only one of --input, --frames and --exhaustive")
    require_range("the seed", seed, 0, 2**32 - 1)
    for name in FILES:
        check_output(folder / name, files_of(inputs))
    blocks: Iterable[Array] | None = blocks_of(entry, settled, inputs, erased, source_format)
    if exhaustive:
        blocks = [every_frame(entry, settled)]
    elif blocks is None:
        count = entry.frames_of_a_set(settled, 256) if frames is None else frames
        blocks = random_frames(entry, settled, count, seed)
    manifest = write(folder, entry, settled, blocks, progress)
    return Vectors(folder, manifest["input_words"], manifest["expected_words"], manifest)
