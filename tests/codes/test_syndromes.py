"""With --keep, the mux is a BCH syndrome unit and the FFFT a Reed-Solomon one."""

import galois
import numpy as np
import pytest

from gdmux import Field, ReedSolomon, Scheme
from gdmux_sim.bench.subject import Subject
from support import exported, reference_field


def check(core, gf, code, roots):
    rng, n = np.random.default_rng(0), core.options.scheme.users
    messages = rng.integers(0, code.field.order, (6, code.k))
    # galois writes the highest power first.
    words = np.array(
        [
            (galois.Poly(m, code.field) * code.generator_poly).coefficients(n, "asc")
            for m in messages
        ]
    )
    damaged = words.copy()
    for word in damaged:
        word[rng.choice(n, 2, replace=False)] ^= rng.integers(1, code.field.order, 2, word.dtype)
    syndromes, _ = Subject(core).answer_frames(np.vstack([words, damaged]))
    points = gf(core.options.scheme.root) ** np.array(roots)
    assert not syndromes[:6].any()
    assert syndromes[6:].any(axis=1).all()
    assert syndromes[6:].tolist() == [
        galois.Poly(w, gf, order="asc")(points).tolist() for w in damaged
    ]


@pytest.mark.slow
@pytest.mark.parametrize("arch", ["parallel", "serial"])
@pytest.mark.parametrize(("n", "k", "keep"), [(15, 7, (1, 3)), (63, 45, (1, 3, 5))])
def test_bch(n, k, keep, arch):
    gf = reference_field(Field(n + 1))
    code = galois.BCH(n, k, extension_field=gf)
    check(exported("mux", users=n, keep=keep, arch=arch, effort=0), gf, code, keep)


@pytest.mark.slow
@pytest.mark.parametrize("arch", ["parallel", "serial"])
def test_reed_solomon(arch):
    gf, keep = reference_field(Field(16)), (1, 2, 3, 4)
    check(exported("ffft", keep=keep, arch=arch), gf, galois.ReedSolomon(15, 11, field=gf), keep)


@pytest.mark.slow
def test_reed_solomon_past_the_whole_transforms_limit():
    gf, keep = reference_field(Field(256)), (1, 2, 3, 4)
    core = exported("ffft", users=255, keep=keep, effort=0)
    check(core, gf, galois.ReedSolomon(255, 251, field=gf), keep)


def test_a_shortened_word_needs_the_whole_length():
    """A shorter transform has another root, so its components are no syndromes."""
    code = ReedSolomon(15, 11, field=256)
    word = code.encode(range(11))[::-1]
    assert not Scheme(255).ffft(np.pad(word, (0, 240)))[1:5].any()
    short, gf = Scheme(15, field=256), reference_field(code.field)
    values = galois.Poly(word, gf, order="asc")(gf(2) ** (17 * np.arange(1, 5)))
    assert short.ffft(word)[1:5].tolist() == values.tolist() != [0] * 4
