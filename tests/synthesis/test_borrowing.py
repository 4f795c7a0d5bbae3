"""Under a cap, the steps of a division borrow the wires that its tape does not need yet."""

from random import Random

import pytest
from emitted_kmx import run_emitted

import xag2qs
from xag2qs import Mod
from xag2qs._synthesis.planners.borrowing import Lender

P = 2**31 - 1


def quotient(a: Mod[P], b: Mod[P]) -> Mod[P]:
    return b / a


def capped():
    return xag2qs.compile(quotient, kind="inplace", update=["b"], failure_rate=0.01, max_qubits=185)


def test_it_saves_toffolis_and_returns_the_wires_clean(monkeypatch, tmp_path):
    oracle, rng = capped(), Random(0)
    inputs = [(rng.randrange(1, P), rng.randrange(P)) for _ in range(512)]
    results = run_emitted(oracle, tmp_path / "quotient.kmx", inputs)
    expected = [(a, b * pow(a, -1, P) % P) for a, b in inputs]
    assert sum(map(tuple.__eq__, expected, (each or () for each in results))) >= 507
    assert oracle.failure_rate == 0.01
    monkeypatch.setattr(Lender, "run", lambda *_: None)
    assert oracle.cost.toffoli_count < 0.95 * capped().cost.toffoli_count


def test_a_wire_that_is_not_idle_is_caught(monkeypatch):
    run = Lender.run

    def with_a_busy_wire(self, move):
        return run(self, move._replace(idle=move.idle and [0, *move.idle[1:]]))

    monkeypatch.setattr(Lender, "run", with_a_busy_wire)
    with pytest.raises(xag2qs.VerificationError):
        capped()
