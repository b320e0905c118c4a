"""Error rates from the model, the Verilog or a board."""

from collections.abc import Callable
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from gdmux import InputError, Scheme
from gdmux.ber import theory
from gdmux.ber.model import ModelEngine
from gdmux.ber.results import ErrorRates, Point
from gdmux.ber.soft import SoftEngine
from gdmux.ber.sweep import MAX_FRAMES, ErrorCounter, sweep
from gdmux.errors import require_range
from gdmux.link.channels import AWGN, ChannelModel
from gdmux.link.modem import Modem
from gdmux.link.soft.chase import chase_of, require_built_with
from gdmux.options import with_plain_numbers
from gdmux.tools import Progress, silent

__all__ = ["ErrorRates", "error_rates", "require_channel"]

_Decisions = tuple[bool | None, int | None]
"""`soft` and `patterns`, as a user gave them."""


class ConnectedBoard(Protocol):
    """A `gdmux_boards.Connection`, which this package cannot import."""

    def engine(self) -> ErrorCounter: ...


def require_channel(engine: str | ConnectedBoard, name: str, duty: float | None) -> ChannelModel:
    channel = ChannelModel(name, duty)
    if channel != AWGN and engine != "model":
        raise InputError(f"the hardware has white noise alone: for {channel}, use --engine model")
    return channel


def _decibels(ebn0_db: ArrayLike) -> list[float]:
    try:
        values = np.atleast_1d(np.asarray(ebn0_db, float))
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.ndim != 1 or not len(values):
        raise InputError(f"Eb/N0 must be a number of dB or a list of them, not {ebn0_db!r}")
    for value in values:
        theory.require_ebn0(value)
    return values.tolist()


def _on_board(
    board: ConnectedBoard, scheme: Scheme | None, modulation: str | None, decisions: _Decisions
) -> ErrorCounter:
    engine = board.engine()
    require_built_with(engine.chase.patterns if engine.chase else None, *decisions)
    if scheme not in (None, engine.scheme) or modulation not in (None, engine.modem.modulation):
        raise InputError(
            f"the board has {engine.scheme}, on {engine.modem.modulation}: "
            "give None for the scheme and the modulation, or build it anew"
        )
    return engine


def _engine(
    engine: str | ConnectedBoard,
    scheme: Scheme | None,
    modulation: str | None,
    channel: ChannelModel,
    decisions: _Decisions,
    progress: Progress,
) -> ErrorCounter:
    if not isinstance(engine, str) and hasattr(engine, "engine"):
        return _on_board(engine, scheme, modulation, decisions)
    if engine not in ("model", "rtl"):
        raise InputError(f"the engine must be model, rtl or a board's connection; not {engine!r}")
    if not isinstance(scheme, Scheme):
        raise InputError(f"the scheme must be a Scheme, such as Scheme(15); not {scheme!r}")
    modem = Modem(modulation or "qam16")
    soft, patterns = decisions
    chase = chase_of(scheme, modem, soft, patterns)
    if engine == "model":
        return SoftEngine(chase, channel) if chase else ModelEngine(scheme, modem, channel)
    from gdmux_hdl.catalog.schemes import hardware_scheme

    from .rtl_engine import RtlEngine

    return RtlEngine(hardware_scheme(scheme.arguments()), modem, progress, chase)


@with_plain_numbers
def error_rates(
    scheme: Scheme | None,
    ebn0_db: ArrayLike,
    *,
    modulation: str | None = None,
    channel: str = "awgn",
    duty: float | None = None,
    engine: str | ConnectedBoard = "model",
    soft: bool | None = None,
    patterns: int | None = None,
    frames: int | None = None,
    errors: int | None = None,
    seed: int = 0,
    progress: Progress = silent,
    after_point: Callable[[ErrorRates], object] | None = None,
) -> ErrorRates:
    """Counts errors at each Eb/N0, and sets theory and TDM beside them, as `gdmux ber` does.

    Args:
        scheme: What to measure. With a board it may be None.
        ebn0_db: One value or many, in dB.
        modulation: "bpsk", "qpsk", "psk8" or "qam16"; by default the last, or the board's.
        channel: "awgn" or, in the model, "rayleigh" or "pulsed".
        duty: The share of symbols that pulsed noise hits; by default 0.1.
        engine: "model", "rtl" (the Verilog, under Verilator) or a board's `Connection`.
        soft: Decode the guard with soft decisions; by default not, or as the board does.
        patterns: With `soft`, the test patterns for each frame.
        frames: The most frames a point; by default 10^6, or 10^8 with `errors`.
        errors: Ends a point once this many frames were wrong.
        seed: With the other arguments, decides the result.
        progress: Called with a text, the work done and the total.
        after_point: Called with the result so far, to keep it from Ctrl-C or a failure.

    >>> (point,) = error_rates(Scheme(15, guard=4), 9, frames=20_000).points
    >>> point["frame_error_low"] < point["frame_error_theory"] < point["frame_error_high"]
    True
    """
    values, line = _decibels(ebn0_db), require_channel(engine, channel, duty)
    if frames is None:
        frames = 10**6 if errors is None else 10**8
    require_range("the number of frames", frames, 1, MAX_FRAMES)
    require_range("the seed", seed, 0, 2**32 - 1)
    if errors is not None:
        require_range("the number of errors", errors, 1, MAX_FRAMES)
    counter = _engine(engine, scheme, modulation, line, (soft, patterns), progress)
    setting = counter.scheme, counter.modem.modulation, line.name, line.duty, counter.name, seed
    tried = counter.chase.patterns if counter.chase else None
    points: list[Point] = []
    for point in sweep(counter, values, frames, errors, seed, progress):
        points.append(point)
        result = ErrorRates(*setting, len(points) == len(values), tuple(points), tried)
        if after_point is not None:
            after_point(result)
    return result
