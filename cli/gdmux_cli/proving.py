"""`gdmux prove`."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from gdmux import GdmuxError, InputError

from . import flags, printing

if TYPE_CHECKING:
    from gdmux_synth import Verdict


def _shown(verdict: "Verdict") -> str:
    detail, newline, rest = verdict.detail.partition("\n")
    return f"{verdict.result}: {verdict.claim} ({detail}){newline}{rest}"


@flags.core_command
@flags.dut
@flags.json
def prove(core: str, as_json: bool, **values: Any) -> None:
    """Formal checks of CORE's exported Verilog.

    With --dut, of your own design instead. Exit status: 0 all is proved, 1 the design is wrong,
    2 something is left unproved.
    """
    import gdmux_synth

    with printing.progress() as progress:
        given = flags.given(values)
        verdicts = gdmux_synth.prove(core, on_note=printing.note, progress=progress, **given)
    failed = [verdict for verdict in verdicts if verdict.result == "failed"]
    unproved = [v for v in verdicts if v.result != "proved"] if "dut" in given else failed
    facts = {"core": core, "passed": not unproved, "proofs": list(map(asdict, verdicts))}
    facts |= printing.causes(*failed[:1])
    printing.report(facts, as_json, "\n".join(map(_shown, verdicts)))
    if failed:
        raise GdmuxError(f"{len(failed)} of {len(verdicts)} proofs failed")
    if unproved:
        raise InputError(f"{len(unproved)} of {len(verdicts)} claims are not proved; try gdmux sim")
