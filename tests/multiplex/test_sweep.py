"""Every core at every (m, N), with each pair of size, core, architecture and format."""

from functools import cache

import numpy as np
import pytest

from gdmux.algebra import polynomials
from gdmux.algebra.integers import divisors
from gdmux.multiplex.scheme import FORMATS
from gdmux_sim.bench import scenarios
from gdmux_sim.bench.cycles import Traffic
from gdmux_sim.bench.subject import Subject
from pairs import every_pair
from support import TRANSFORMS, exported

pytestmark = pytest.mark.slow

SIZES = [(m, n) for m in range(2, 9) for n in divisors(2**m - 1)[1:]]


@cache
def irreducible(m):
    """The polynomials that are not primitive come first: they are the easier to get wrong."""
    found = [f for f in range(2**m, 2 ** (m + 1)) if polynomials.is_irreducible(f, 2)]
    return sorted(found, key=lambda f: polynomials.generates(2, f, 2))


def exists(size, name, arch, format):
    return not (name.endswith("fft") and arch == "parallel" and size[1] > 63)


def cases():
    architectures = "parallel", "serial"
    chosen = every_pair(SIZES, TRANSFORMS, architectures, FORMATS, where=exists)
    # The short cosets of 63 (0, 9, 21 and 27) meet each core in each format.
    chosen += [((6, 63), *rest) for rest in every_pair(TRANSFORMS[2:], architectures, FORMATS)]
    for number, ((m, n), name, arch, format) in enumerate(dict.fromkeys(chosen)):
        # One in three has the first polynomial.
        poly = irreducible(m)[number * bool(number % 3) % len(irreducible(m))]
        yield name, arch, 2**m, n, poly, format


@pytest.mark.parametrize(("name", "arch", "field", "users", "poly", "format"), list(cases()))
def test_transform(name, arch, field, users, poly, format):
    core = exported.__wrapped__(
        name, arch=arch, field=field, users=users, poly=poly, format=format, effort=0
    )
    count = 24 if arch == "parallel" else 4 if users < 100 else 2
    beats = core.i.beats(core.entry.stimulus(core.options, core.i, np.random.default_rng(0), count))
    segment = scenarios.segment(core.entry, core.options, "sweep", beats, Traffic(0.1, 0.1))
    # Icarus takes minutes over so many multipliers.
    simulator = "verilator" if name.endswith("fft") and users == 255 else None
    assert (
        len(Subject(core, simulator=simulator).run([segment]).beats[0])
        == count * core.o.beats_per_frame
    )


@pytest.mark.parametrize("m", range(2, 9))
@pytest.mark.parametrize("name", ["multiplier", "constant_multiplier", "squarer"])
def test_arithmetic(name, m):
    values = {"constant": 2**m - 1} if name == "constant_multiplier" else {}
    subject = Subject(exported(name, poly=irreducible(m)[0], **values))
    assert subject.run(subject.standard(20)).cycles
