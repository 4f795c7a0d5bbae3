"""Independent parts run one after another, on the same ancillas and at no more ANDs."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import replay
from support import random_network

import xag2qs
from xag2qs import Array, UInt, Xag, block
from xag2qs._synthesis import candidates
from xag2qs._synthesis.planners.parts import plan_in_parts

Word = UInt[8]


def side_by_side(rng, outputs):
    """Random networks on shared inputs, whose outputs are mixed with each other and the inputs."""
    net = Xag("parts")
    x = net.add_input("x", 7)
    terms = [0, 1, *x]
    for _ in range(rng.randint(2, 4)):
        part = random_network(rng, 4, rng.randint(8, 25), 3)
        terms += net.add_network(part, rng.sample(x, 4))
    sums = [rng.choice(terms) for _ in range(outputs)]
    for term in terms[9:]:
        index = rng.randrange(outputs)
        sums[index] = net.add_xor(sums[index], term)
    net.add_output("y", sums)
    return net


@pytest.mark.parametrize("profile", ["adaptive", "base"])
@pytest.mark.parametrize("kind", ["xor", "phase"])
@settings(max_examples=20)
@given(rng=st.randoms(use_true_random=True))
def test_terms_of_random_parts_add_up(kind, profile, rng):
    net = side_by_side(rng, 1 if kind == "phase" else 6)
    replay(xag2qs.compile(net, kind=kind, profile=profile, optimize=0))


@pytest.mark.parametrize("kind", ["xor", "fresh"])
@pytest.mark.parametrize("wrap", [block, lambda function: function])
def test_four_comparisons_take_the_ancillas_of_one(kind, wrap):
    @wrap
    def less(a: Word, b: Word) -> xag2qs.Bit:
        return a < b

    def each(x: Array[Word, 4], y: Array[Word, 4]) -> Array[xag2qs.Bit, 6]:
        return [*(~less(a, b) for a, b in zip(x, y, strict=True)), 0, 1]

    oracle = xag2qs.compile(each, kind=kind)
    assert oracle.cost.toffoli_count == 32
    assert oracle.cost.ancillas <= 8
    assert xag2qs.verify(oracle).proved


def test_a_part_that_goes_missing_is_caught(monkeypatch):
    def each(x: Array[Word, 4], y: Array[Word, 4]) -> Array[xag2qs.Bit, 4]:
        return [a < b for a, b in zip(x, y, strict=True)]

    monkeypatch.setattr(candidates, "plan_in_parts", lambda parts, f: plan_in_parts(parts[1:], f))
    with pytest.raises(xag2qs.VerificationError, match="output . is wrong"):
        xag2qs.compile(each)
