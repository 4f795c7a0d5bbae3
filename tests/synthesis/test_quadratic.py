"""Networks of AND-depth one, on a single ancilla."""

import random

import pytest
from oracles import replay, replay_circuit

import xag2qs
from xag2qs import GF, Xag
from xag2qs._arithmetic.tables import add_parity
from xag2qs._circuit.program import ADJOINT, BODY, CONTROLLED
from xag2qs._circuit.signature import MEANINGS
from xag2qs._circuit.task import Task
from xag2qs._logic.linear import without_trivial_ands
from xag2qs._synthesis.planners.quadratic import quadratic_plan
from xag2qs._synthesis.routine import execute


def random_quadratic(rng, outputs):
    net = Xag()
    linear = [1, *net.add_input("x", rng.randint(4, 9))]

    def parity(signals):
        return add_parity(net, signals, rng.getrandbits(len(signals)))

    products = [net.add_and(parity(linear), parity(linear)) for _ in range(rng.randint(8, 30))]
    net.add_output("y", [parity(linear + products) for _ in range(outputs)])
    return without_trivial_ands(net)


@pytest.mark.parametrize(
    ("kind", "functors", "profile"),
    [
        *(
            (kind, BODY, profile)
            for kind in ("xor", "fresh", "phase")
            for profile in ("adaptive", "base")
        ),
        ("fresh", ADJOINT, "adaptive"),
        ("xor", CONTROLLED, "adaptive"),
    ],
)
def test_every_role(kind, functors, profile):
    rng = random.Random(0)
    for _ in range(12):
        net = random_quadratic(rng, 1 if kind == "phase" else rng.randint(1, 9))
        task = Task(net, MEANINGS[kind].outputs, profile, functors=functors)
        solution = execute(quadratic_plan(net), task)
        replay_circuit(solution.body, net, kind, functors)
        assert solution.body.ancillas <= task.writes + functors.controlled
        assert task.writes or solution.toffolis == 0


def test_deeper_and_sparse_networks_are_left_to_others():
    net = Xag()
    a, b, c = net.add_input("x", 3)
    net.add_output("y", net.add_and(a, b))
    assert quadratic_plan(net, only_if_dense=True) is None
    net.add_output("z", net.add_and(net.add_and(a, b), c))
    assert quadratic_plan(net) is None


@pytest.mark.parametrize("options", [{}, {"max_qubits": 73}, {"strategy": "narrow"}])
def test_a_product_in_a_field_takes_one_ancilla(options):
    field = GF[1 << 24 | 0x1B]

    def multiply(a: field, b: field) -> field:
        return a * b

    oracle = xag2qs.compile(multiply, kind="fresh", **options)
    assert (oracle.cost.qubits, oracle.cost.toffoli_count) == (73, oracle.network.and_count)
    replay(oracle)
