"""What a fault costs the receiver in wrong frames: the table of docs/link.md, from the model."""

import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from gdmux.algebra.field import Array
from gdmux_hdl.catalog.behaviour import answer
from gdmux_hdl.catalog.table import CORES
from gdmux_sim import Golden

SUPERFRAMES, INTERVAL = 4, 16
SCHEMES = (
    {"guard": 4},
    {"guard": 4, "correct": 1},
    {"guard": 2},
    {},
    {"format": "packed"},
    {"guard": 4, "soft": True},
)
rng = np.random.default_rng(0)

# What is left of the points from the fault's start on.
FAULTS: dict[str, Callable[[Array], Array]] = {
    "three symbols lost": lambda rest: rest[3:],
    "a dead line": np.zeros_like,
    "noise alone": lambda rest: rng.integers(-700, 700, rest.shape),
}


def wrong_frames(fault: Callable[[Array], Array], **scheme: Any) -> Array:
    """With `error` low, and `trusted`: the mean over every start in the second superframe."""
    options = CORES["receiver"].options(scheme | {"interval": INTERVAL})
    chain, superframe = CORES["receiver"].behaviour(options), options.framing.superframe_symbols
    transmitter = Golden(
        "transmitter", **scheme | {"interval": INTERVAL, "correct": None, "soft": None}
    )
    widths, counts = options.scheme.user_widths, []
    for start in range(superframe, 2 * superframe):
        users = rng.integers(0, 2 ** widths[0], (SUPERFRAMES * INTERVAL, len(widths)))
        points = options.modem.signed(transmitter.answer(users))
        heard = options.modem.unsigned(np.concatenate([points[:start], fault(points[start:])]))
        sent = set(chain[-1].o.words(users))
        wrong = [beat for beat in answer(chain, chain[0].i.beats(heard)) if beat.data not in sent]
        counts.append((sum(not b.error for b in wrong), sum(bool(b.trusted) for b in wrong)))
    return np.mean(counts, axis=0)


missed = []
for scheme in SCHEMES:
    for name, fault in FAULTS.items():
        unflagged, trusted = wrong_frames(fault, **scheme)
        print(f"{scheme}, {name}: {unflagged:.2f} wrong frames unflagged, {trusted:.3f} trusted")
        if "guard" in scheme and trusted >= 1:
            missed.append(f"{name} with {scheme}")
if missed:
    sys.exit(f"missed: one wrong trusted frame or more after {' and '.join(missed)}")
