"""The proofs, by a core's name."""

from typing import Any

from gdmux.options import with_plain_numbers
from gdmux.tools import Progress, silent
from gdmux_hdl.catalog.table import entry_named
from gdmux_sim.dut.loading import Request, load

from .proof.claims import Verdict
from .proof.own.prove import prove as own_verdicts
from .proof.prove import prove as verdicts


@with_plain_numbers
def prove(core: str, *, progress: Progress = silent, **options: Any) -> list[Verdict]:
    """Formal checks of a core's exported Verilog, as `gdmux prove` makes them.

    `core` is a name from `gdmux cores`, and `options` are its flags, with underscores. `progress`
    is called with what is under way, how much is done, and how much there is. A proof that fails
    raises nothing: look at each verdict's `result`.

    With `dut=`, your own design takes the core's place. It and the keywords beside it are as in
    `gdmux_sim.simulate`. The design is right only if every verdict is "proved".

    >>> for verdict in prove("squarer", field=16, stages=0):
    ...     print(verdict.result, "-", verdict.claim)
    proved - bare: equals its definition
    """
    request, entry = Request.taken_from(options), entry_named(core)
    settled = entry.options(options)
    if request.dut is None:
        return list(verdicts(entry, settled, progress))
    progress("reading the design", 0, 0)
    return list(own_verdicts(load(entry, settled, request, None), progress))
