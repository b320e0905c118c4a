"""The stream rules, proved by induction with Z3."""

from collections.abc import Sequence
from functools import cache
from itertools import count, product
from math import ceil
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import z3

from gdmux import GdmuxError
from gdmux.beats import Port
from gdmux_hdl.catalog.behaviour import Slotted
from gdmux_hdl.verilog.convert import Design
from gdmux_hdl.verilog.export import Export
from gdmux_sim.simulators import harness

from .claims import NotAttemptedError
from .netlist import GateLevel, Logic, Values
from .occupancy import PORTS, handshake_flops, occupancy

MAX_STATES = 100_000
MAX_GATES = 200_000
SOLVER_SECONDS = 600

# The states of a pipeline double with each stage, so a longer one is not searched.
_MOST_STAGES_SEARCHED = 8
_RANDOM_RUNS = 256

# In the order of the monitor's bits.
_BROKEN = (
    "a beat comes out that no input accounts for",
    "more frames go in than the core can hold, so one is lost",
    "a frame never comes out, or the core hangs",
    "tlast is on the wrong beat",
)
COVERS = (
    "a frame comes out",
    "a stalled beat comes out",
    "the source is held back",
    "a second frame comes out",
)

MONITORED = ("broken", "covered", *PORTS)
DATA_INPUTS = {"s_axis_tdata", "s_axis_tuser"}

_State = tuple[bool, ...]


class Terms(Logic):
    def __init__(self) -> None:
        super().__init__(z3.BoolVal(False), z3.BoolVal(True))

    def MUX(self, a: Any, b: Any, select: Any) -> Any:
        return z3.If(select, b, a)


def free_state(netlist: GateLevel) -> Values:
    return {net: z3.Bool(f"state_{net}") for net in netlist.flops}


def free_inputs(netlist: GateLevel, clock: int) -> dict[str, list[Any]]:
    return {name: z3.BoolVector(f"{name}_{clock}", len(n)) for name, n in netlist.inputs.items()}


def require(claim: Any, failure: str, by_cases: Sequence[Any] = ()) -> None:
    """The claim must hold for each value of the bits of `by_cases`."""
    for case in product(map(z3.BoolVal, (False, True)), repeat=len(by_cases)):
        # The default solver stalls on the sums that the cases are there to simplify.
        solver = z3.SimpleSolver() if by_cases else z3.Solver()
        fixed = z3.substitute(claim, *zip(by_cases, case, strict=True))
        solver.add(z3.simplify(z3.Not(fixed)))
        solver.set("timeout", 1000 * SOLVER_SECONDS)
        if (result := solver.check()) == z3.unknown:
            raise NotAttemptedError(f"Z3 did not decide it in {SOLVER_SECONDS} s")
        if result != z3.unsat:
            raise GdmuxError(failure)


def prove_stalls(netlist: GateLevel, whole: bool = True, assumed: Any = True) -> None:
    """From every state in which `assumed` holds. Our own cores need no such invariant.

    Only the last engine of a chain must stand still, so there the second claim is not `whole`.
    """
    if len(netlist.gates) > MAX_GATES:
        raise NotAttemptedError(f"it has over {MAX_GATES} gates")
    logic = Terms()
    stall: dict[str, list[Any]] = {"rst": [], "m_axis_tready": []}
    before, first = netlist.clock(logic, free_state(netlist), free_inputs(netlist, 0) | stall)
    after, second = netlist.clock(logic, first, free_inputs(netlist, 1) | stall)
    (stalled,) = before["m_axis_tvalid"]
    held = [
        old == new
        for name in before
        if name.startswith("m_axis")
        for old, new in zip(before[name], after[name], strict=True)
    ]
    require(z3.Implies(z3.And(assumed, stalled), z3.And(held)), "a stalled output can change")
    if not whole:
        return
    frozen = [first[net] == second[net] for net in first] + [~after["s_axis_tready"][0]]
    require(z3.Implies(stalled, z3.And(frozen)), "the core can move on during a stall")


def _longest_stay(core: Export) -> int:
    """The clocks from a frame's last step to its last beat out, if nothing stalls.

    A serial decoder only starts its answer then, and gives the rest on the clocks that follow.
    """
    last = core.entry.behaviour(core.options)[-1]
    following = core.o.beats_per_frame - 1 if isinstance(last, Slotted) and last.burst else 0
    return sum(core.depths) + following


def monitor_of(
    design: Design, i: Port, o: Port, capacity: int, patience: int, early: bool = False
) -> str:
    return harness.fill(
        Path(__file__).with_name("monitor.v"),
        **harness.stream_values(design),
        in_beats=i.beats_per_frame,
        out_beats=o.beats_per_frame,
        in_has_last=int(i.has_last),
        out_has_last=int(o.has_last),
        capacity=capacity,
        patience=patience,
        early=int(early),
    )


def _monitored(core: Export) -> GateLevel:
    capacity = ceil(_longest_stay(core) / core.period) + 1
    monitor = monitor_of(core.design, core.i, core.o, capacity, core.period + core.latency)
    return GateLevel.read(core.design.text + monitor, "monitor").cone(MONITORED)


def _judge(outputs: dict[str, list[Any]], clock: int, covers: dict[str, int], case: str) -> None:
    for rule, broken in zip(_BROKEN, outputs["broken"], strict=True):
        if broken.any():
            raise GdmuxError(f"{rule} ({case}: clock {clock})")
    for cover, covered in zip(COVERS, outputs["covered"], strict=True):
        if covered.any():
            covers.setdefault(cover, clock)


def _sample(netlist: GateLevel, clocks: int) -> dict[str, int]:
    """Like `_explore`, but only the covers, from random runs that each have their own rates."""
    rng, zeros = np.random.default_rng(0), np.zeros(_RANDOM_RUNS, bool)
    rates = {name: rng.random(_RANDOM_RUNS) for name in netlist.inputs}
    rates["rst"] = rng.random(_RANDOM_RUNS) / clocks
    state: Values = {net: zeros | netlist.initial[net] for net in netlist.flops}
    covers: dict[str, int] = {}
    for clock in range(clocks):
        inputs = {name: [rng.random(_RANDOM_RUNS) < rate] for name, rate in rates.items()}
        outputs, state = netlist.clock(Logic(zeros, ~zeros), state, inputs)
        _judge(outputs, clock, covers, "in a random run")
    return covers


def _explore(netlist: GateLevel) -> tuple[set[_State], dict[str, int]]:
    """The reachable states, and the clock on which each cover is first met."""
    choices = np.array(list(product((False, True), repeat=len(netlist.inputs))))
    seen = {tuple(netlist.initial[net] for net in netlist.flops)}
    frontier, covers = list(seen), dict[str, int]()
    for clock in count():
        if not frontier:
            break
        if len(seen) > MAX_STATES:
            raise NotAttemptedError(f"its control logic has over {MAX_STATES} states")
        columns = np.repeat(frontier, len(choices), axis=0).T
        stimuli = np.tile(choices, (len(frontier), 1)).T[:, None]
        zeros = np.zeros(columns.shape[1], bool)
        outputs, following = netlist.clock(
            Logic(zeros, ~zeros),
            dict(zip(netlist.flops, columns, strict=True)),
            dict(zip(netlist.inputs, stimuli, strict=True)),
        )
        _judge(outputs, clock, covers, "shortest case")
        frontier = list(set(zip(*(c.tolist() for c in following.values()), strict=True)) - seen)
        seen.update(frontier)
    return seen, covers


def _membership(states: set[_State], variables: list[Any]) -> Any:
    """A decision diagram, in which equal tails are shared."""

    @cache
    def diagram(tails: frozenset[_State], place: int) -> Any:
        if not tails or place == len(variables):
            return z3.BoolVal(bool(tails))
        low, high = (frozenset(t[1:] for t in tails if t[0] == bit) for bit in (False, True))
        return z3.If(variables[place], diagram(high, place + 1), diagram(low, place + 1))

    return diagram(frozenset(states), 0)


class Invariant(NamedTuple):
    formula: Any
    """In the variables of `free_state`."""
    words: str
    covers: dict[str, int]
    """The clock on which each cover that can be met is."""


def prove_monitor(netlist: GateLevel, stages: int | None) -> Invariant:
    """No rule of the monitor is ever broken. `stages` are those of a pipeline too long to search.

    A stall can last for ever, so no depth of k-induction sees past it. A search supplies the
    invariant instead, or for a long pipeline a formula, and the solver checks base, step and
    conclusion without trusting it.
    """
    logic, state, inputs = Terms(), free_state(netlist), free_inputs(netlist, 0)
    outputs, following = netlist.clock(logic, state, inputs)
    if stages:
        covers = _sample(netlist, 8 * stages)
        invariant = occupancy(netlist, logic, state, stages)
        # With these fixed, the words all move or all stay, and the counts before and after share
        # their terms. Left to find that out, the solver takes minutes for 64 stages.
        deciding = handshake_flops(netlist, state) + [bit for (bit,) in inputs.values()]
        words = "that counts the words in the pipeline"
    else:
        states, covers = _explore(netlist)
        invariant, words = _membership(states, list(state.values())), f"of {len(states)} states"
        deciding = []

    def at(values: Values) -> Any:
        return z3.substitute(invariant, *((state[net], values[net]) for net in state))

    require(at({net: z3.BoolVal(netlist.initial[net]) for net in state}), "the base case fails")
    require(z3.Implies(invariant, at(following)), "the induction step fails", deciding)
    require(z3.Implies(invariant, ~z3.Or(outputs["broken"])), "the invariant is too weak")
    return Invariant(invariant, words, covers)


def prove_counts(core: Export) -> Invariant:
    """Every frame in gives one frame out."""
    netlist = _monitored(core)
    if netlist.inputs.keys() & DATA_INPUTS:
        raise GdmuxError("the handshake depends on the data")
    is_long = core.period == 1 and len(core.depths) == 1 and core.latency > _MOST_STAGES_SEARCHED
    invariant = prove_monitor(netlist, core.latency if is_long else None)
    if missed := [cover for cover in COVERS if cover not in invariant.covers]:
        raise GdmuxError(f"the proof is vacuous: it never happens that {missed[0]}")
    return invariant
