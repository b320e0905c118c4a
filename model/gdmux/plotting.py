"""Pictures as bytes. matplotlib is slow to import, so nothing imports this until it draws."""

import io

from matplotlib import rc_context
from matplotlib.figure import Figure


def new_figure(width: float, height: float) -> Figure:
    return Figure((width, height), dpi=110, layout="constrained")


def render(figure: Figure, kind: str) -> bytes:
    """The same figure gives the same bytes."""
    buffer = io.BytesIO()
    with rc_context({"svg.hashsalt": "gdmux"}):
        figure.savefig(
            buffer, format=kind, metadata={"Date" if kind == "svg" else "Software": None}
        )
    return buffer.getvalue()
