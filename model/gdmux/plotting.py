"""Pictures as bytes. matplotlib is slow to import, so nothing imports this until it draws."""

import io
from pathlib import Path

from matplotlib import rc_context
from matplotlib.figure import Figure

from .errors import InputError

PICTURE_TYPES = ("png", "svg")


def picture_type(path: Path) -> str:
    if (kind := path.suffix.lower().lstrip(".")) not in PICTURE_TYPES:
        raise InputError(f"cannot draw into {path}: the name must end in .png or .svg")
    return kind


def new_figure(width: float, height: float) -> Figure:
    return Figure((width, height), dpi=110, layout="constrained")


def render(figure: Figure, kind: str) -> bytes:
    """The same figure gives the same bytes."""
    buffer = io.BytesIO()
    with rc_context({"svg.hashsalt": "gdmux"}):
        figure.savefig(buffer, format=kind, metadata={"Date" if kind == "svg" else "Software": None})
    return buffer.getvalue()
