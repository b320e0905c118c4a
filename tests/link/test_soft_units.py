"""Each of the soft decoder's units alone, on frames that follow one another without a gap."""

from collections import defaultdict
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest

from components import simulated
from gdmux import Scheme
from gdmux.link.modem import Modem
from gdmux.link.soft.chase import NO_CANDIDATE, chase_of
from gdmux.link.soft.demapping import RELIABILITY_BITS, SUREST
from gdmux.words import to_bits, to_words
from gdmux_hdl.link.soft import ports, selection
from gdmux_hdl.link.soft.algebraic import AlgebraicDecoder
from gdmux_hdl.link.soft.changes import ChangeLookup
from gdmux_hdl.link.soft.correction import Correction
from gdmux_hdl.link.soft.metric import CandidateMetric
from gdmux_hdl.link.soft.patterns import PatternGenerator
from gdmux_hdl.link.soft.ranking import BitRanking
from gdmux_hdl.link.soft.rows import RowGearbox, SyndromeUnit
from gdmux_hdl.link.soft.selection import CandidateSelection
from gdmux_hdl.link.soft.slots import LabelSlots
from support import exported, slow

SCHEME, MODEM = Scheme(7, guard=4), Modem("qpsk")
CHASE, CODE, M = chase_of(SCHEME, MODEM, True, None), SCHEME.code, SCHEME.field.m
PERIOD, BANK_BITS, FRAMES = CHASE.slots, 3, 24


def word(values, width):
    return sum(int(value) << width * at for at, value in enumerate(values))


def change(position, value):
    return ports.change_layout(CHASE).const({"position": position, "value": value}).as_bits()


def syndromes(line):
    return word(CODE.syndromes(line), M)


def trial(frame, pattern):
    """The steps of Chase's algorithm for one test pattern, on whole words."""
    flips = np.zeros(CODE.n, int)
    for rank, place in enumerate(frame.places):
        flips[place // M] ^= (pattern >> rank & 1) << place % M
    tested = frame.line ^ flips
    corrected, failed, _ = CODE.correct(tested)
    errors = corrected ^ tested
    listed = [change(at, errors[at]) for at in np.flatnonzero(errors).tolist()]

    def weight(changes):
        return int(to_bits(changes[None], SCHEME.widths)[0] @ frame.by_place)

    return SimpleNamespace(
        syndromes=syndromes(tested),
        flips={"metric": weight(flips), "fingerprint": np.bitwise_xor.reduce(flips)},
        found=not failed,
        errors=listed + [0] * (CHASE.limit - len(listed)),
        metric=weight(flips) + weight(errors),
        fingerprint=np.bitwise_xor.reduce(flips ^ errors),
    )


@cache
def frames():
    """Noisy ones, with all that the model makes of each."""
    rng, result = np.random.default_rng(0), []
    for number in range(FRAMES):
        line = SCHEME.encode(rng.integers(0, 8, 3)).astype(int)
        line[rng.permutation(CODE.n)[: number % 5]] ^= rng.integers(1, 8, number % 5)
        labels = MODEM.labels(to_bits(line[None], SCHEME.widths))
        soft = rng.integers(0, SUREST if number % 4 else 4, (PERIOD, MODEM.bits, 1), np.uint8)
        sure_padding = soft.copy()
        sure_padding.reshape(-1)[SCHEME.line_width :] = SUREST
        places, weights, strength = (part[..., 0].tolist() for part in CHASE.weakest(sure_padding))
        frame = SimpleNamespace(line=line, labels=labels[0], soft=soft[..., 0], places=places)
        frame.by_place = soft.reshape(-1)[: SCHEME.line_width].astype(int)
        frame.weights, frame.faint = weights, strength < CHASE.faintest
        frame.trials = trials = [trial(frame, pattern) for pattern in range(CHASE.patterns)]
        metrics = [[t.metric if t.found else NO_CANDIDATE] for t in trials]
        chosen = CHASE.select(np.array(metrics), np.array([[t.fingerprint] for t in trials]))
        frame.pattern, frame.found, frame.doubtful = (part.item() for part in chosen)
        frame.changes = CHASE.search(line[None], soft).changes[0]
        frame.decoded = CHASE.decode(labels, np.moveaxis(sure_padding, -1, 0))
        result.append(frame)
    for flag in "faint", "doubtful":
        assert {getattr(frame, flag) for frame in result} == {False, True}
    return result


# Each of these gives a frame's beats on a port: the clock, from the frame's own, and the values.
def slotted(frame, bank):
    for slot, (label, soft) in enumerate(zip(frame.labels, frame.soft, strict=True)):
        newest = int(label) | word(soft, RELIABILITY_BITS) << MODEM.bits
        yield slot, {"newest": newest, "valid": 1, "slot": slot, "last": slot == PERIOD - 1}


def rows(frame, bank):
    for index, soft in enumerate(frame.by_place.reshape(-1, M)):
        values = {"hard": frame.line[index], "reliabilities": word(soft, RELIABILITY_BITS)}
        marks = {"index": index, "valid": 1, "last": index == CODE.n - 1, "bank": bank}
        yield (M * (index + 1) - 1) // MODEM.bits, values | marks
    yield PERIOD, {"bank": (bank + 1) % 2**BANK_BITS}


def ranking(frame, bank):
    layout, values = ports.place_layout(CHASE), {"faint": frame.faint, "done": 1}
    for rank, (place, weight) in enumerate(zip(frame.places, frame.weights, strict=True)):
        values[f"places.{rank}"] = layout.const(
            {"bit": place % M, "position": place // M}
        ).as_bits()
        values[f"reliabilities.{rank}"] = weight
    yield 0, values


def for_each_pattern(values_of, start=True):
    def beats(frame, bank):
        yield from [(-1, {"start": 1})] * start
        yield from ((n, values_of(t, n, bank)) for n, t in enumerate(frame.trials))

    return beats


def solution(trial, pattern, bank):
    errors = {f"errors.{n}": error for n, error in enumerate(trial.errors) if trial.found}
    return errors | {"valid": 1, "pattern": pattern, "found": trial.found, "bank": bank}


def candidate(trial, *_):
    values = {"metric": trial.metric, "fingerprint": trial.fingerprint} if trial.found else {}
    return values | {"found": trial.found}


trials = for_each_pattern(lambda trial, *_: {"syndromes": trial.syndromes})
flips = for_each_pattern(lambda trial, *_: trial.flips, start=False)
candidates = for_each_pattern(candidate)


def solutions(frame, bank):
    yield from for_each_pattern(solution)(frame, bank)
    yield CHASE.patterns, {"bank": (bank + 1) % 2**BANK_BITS}


def winner(frame, bank):
    yield 0, {"done": 1, "found": frame.found} | ({"pattern": frame.pattern} if frame.found else {})
    yield 1, {"doubtful": frame.doubtful} if frame.found else {}


def timeline(**beats):
    """For each port, its beats and their clock. Gives the values at each clock of all frames."""
    clocks = defaultdict(dict)
    for number, frame in enumerate(frames()):
        for port, (beats_of, start) in beats.items():
            for clock, values in beats_of(frame, number % 2**BANK_BITS):
                named = {f"{port}.{name}".strip("."): int(value) for name, value in values.items()}
                clocks[(number + 1) * PERIOD + start + clock] |= named
    return clocks


def is_strobe(port):
    return port.rpartition(".")[2] in ("valid", "last", "start", "done", "offered")


def run(unit, inputs):
    strobes = {port: 0 for row in inputs.values() for port in row if is_strobe(port)}
    return simulated(unit, [strobes | inputs[clock] for clock in range((FRAMES + 6) * PERIOD)])


def check(unit, inputs, outputs):
    """A strobe must be low wherever it is not expected."""
    for clock, seen in enumerate(run(unit, inputs)):
        wanted = {port: 0 for port in seen if is_strobe(port)} | outputs[clock]
        assert {port: seen[port] for port in wanted} == wanted, f"at clock {clock}"


def single(value_of):
    return lambda frame, bank: [(0, {"": value_of(frame)})]


def test_label_slots():
    def labels(frame, bank):
        return ((slot, {"": values["newest"]}) for slot, values in slotted(frame, bank))

    def offers(frame, bank):
        return ((slot, {"": 1}) for slot in range(PERIOD))

    unit = LabelSlots(CHASE)
    check(
        unit, timeline(label=(labels, 0), offered=(offers, 0)), timeline(o=(slotted, unit.latency))
    )


def test_a_first_label_starts_a_new_frame():
    seen = simulated(LabelSlots(CHASE), [{"offered": 1, "first": n == 3} for n in range(7)])
    assert [row["o.slot"] for row in seen[1:]] == [0, 1, 2, 0, 1, 2]


def test_bit_ranking():
    unit = BitRanking(CHASE)
    check(unit, timeline(i=(slotted, 0)), timeline(o=(ranking, PERIOD - 1 + unit.latency)))


def test_row_gearbox():
    unit = RowGearbox(CHASE, BANK_BITS)
    check(unit, timeline(i=(slotted, 0)), timeline(o=(rows, unit.latency)))


def test_syndrome_unit():
    unit, wanted = SyndromeUnit(CHASE, BANK_BITS, 3), single(lambda frame: syndromes(frame.line))
    check(unit, timeline(i=(rows, 0)), timeline(o=(wanted, PERIOD - 1 + unit.latency)))


def test_pattern_generator():
    unit, hard = PatternGenerator(CHASE, wait=7), single(lambda frame: syndromes(frame.line))
    inputs = timeline(ranking=(ranking, 0), syndromes=(hard, 1))
    check(unit, inputs, timeline(o=(trials, unit.latency), flips=(flips, unit.latency + 7)))


def test_algebraic_decoder():
    unit, layout = AlgebraicDecoder(CHASE, BANK_BITS), ports.change_layout(CHASE)
    wanted = timeline(o=(solutions, unit.latency))
    for clock, seen in enumerate(run(unit, timeline(i=(trials, 0)))):
        for port, value in wanted[clock].items():
            # Where a change's value is 0, its position means nothing.
            is_unused = "errors" in port and not layout.from_bits(seen[port]).value
            assert (0 if is_unused else seen[port]) == value, (clock, port)


def test_candidate_metric():
    unit, start = CandidateMetric(CHASE, BANK_BITS), PERIOD + 2
    inputs = timeline(rows=(rows, 0), i=(solutions, start), flips=(flips, start + unit.latency - 1))
    check(unit, inputs, timeline(o=(candidates, start + unit.latency)))


def test_candidate_selection():
    unit = CandidateSelection(CHASE)
    last = CHASE.patterns - 1
    check(unit, timeline(i=(candidates, 0)), timeline(o=(winner, last + unit.latency)))


def test_a_selection_that_overlooks_a_rival_is_caught(monkeypatch):
    monkeypatch.setattr(selection, "RIVAL_MARGIN", 1)
    with pytest.raises(AssertionError, match="at clock"):
        test_candidate_selection()


def test_change_lookup():
    unit, layout, decided = ChangeLookup(CHASE, BANK_BITS), ports.change_layout(CHASE), 2 * PERIOD
    inputs = timeline(ranking=(ranking, 0), solutions=(solutions, 4), i=(winner, decided))
    seen = run(unit, inputs)
    for number, frame in enumerate(frames(), 1):
        at = number * PERIOD + decided + unit.latency
        added = np.zeros(CODE.n, int)
        for entry in (layout.from_bits(v) for port, v in seen[at].items() if "changes" in port):
            added[entry.position % CODE.n] ^= entry.value
        assert added.tolist() == frame.changes.tolist()
        assert seen[at + 1]["o.lost"] == (not frame.found)
        assert seen[at + 1]["o.doubtful"] == (frame.doubtful or frame.faint) or not frame.found


def test_correction():
    def verdict(frame, bank):
        listed = [change(at, frame.changes[at]) for at in np.flatnonzero(frame.changes).tolist()]
        listed += [0] * (CHASE.ranks + CHASE.limit - len(listed))
        yield 0, {"start": 1}
        yield 1, {f"changes.{n}": entry for n, entry in enumerate(listed)}
        yield 2, {"lost": not frame.found, "doubtful": frame.doubtful or frame.faint}

    unit = Correction(CHASE, BANK_BITS)
    outputs = {
        "valid": lambda frame: 1,
        "users": lambda frame: to_words(frame.decoded.users, SCHEME.user_widths)[0],
        "error": lambda frame: frame.decoded.error[0],
        "corrected": lambda frame: frame.decoded.corrected[0],
    }
    wanted = timeline(**{port: (single(f), PERIOD + unit.latency) for port, f in outputs.items()})
    assert {row["error"] for row in wanted.values()} == {0, 1}
    check(unit, timeline(rows=(rows, 0), i=(verdict, PERIOD)), wanted)


@slow
def test_each_is_a_module_with_named_ports_in_the_export():
    text = exported("receiver", guard=4, soft=True).design.text
    units = "label_slots bit_ranking row_gearbox syndrome_unit pattern_generator algebraic_decoder "
    units += "candidate_metric candidate_selection change_lookup correction"
    for name in units.split():
        assert "port_" not in text.partition(f"__chase__{name}(")[2].partition(");")[0] != ""
