"""The lemmas that the induction rests on: what the gates of each step do to integers.

Each holds for all arguments, or raises `UnprovedError`. It also says that its premise keeps the
promises of the block, which the block's circuit may need.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from xag2qs._logic.operation import Bits
from xag2qs._logic.promises import add_promises_kept, all_promises_of
from xag2qs._logic.values import value_of
from xag2qs._logic.xag import FALSE, TRUE, Xag
from xag2qs._verify.proof.diagrams import solve_by_diagram
from xag2qs._verify.proof.division.integers import Integer, all_true
from xag2qs._verify.proof.lifting import UnprovedError


class StepLemmas:
    def __init__(self, deadline: float) -> None:
        self.deadline = deadline
        self._proved = set[tuple[object, ...]]()

    def require(self, lemma: Callable[..., None], block: Xag, *parameters: int) -> None:
        if (key := (lemma, block, *parameters)) not in self._proved:
            lemma(_Trial(block, self.deadline), *parameters)
            self._proved.add(key)


class _Trial:
    """A block on free arguments."""

    def __init__(self, block: Xag, deadline: float) -> None:
        self.net, self._block, self._deadline = Xag(), block, deadline
        self._kept = TRUE

    def words(self, *widths: int) -> list[list[int]]:
        return [self.net.add_input("x", width) for width in widths]

    def results(self, arguments: Bits, *widths: int) -> list[list[int]]:
        block = self._block
        if (block.input_count, block.output_count) != (len(arguments), sum(widths)):
            raise UnprovedError(f"{block.name} has other ports than such a step")
        self._kept = add_promises_kept(self.net, arguments, all_promises_of(block))
        bits = iter(self.net.add_network(block, arguments, flatten=True))
        return [[next(bits) for _ in range(width)] for width in widths]

    def show(self, premise: int, claims: Sequence[int]) -> None:
        net = self.net
        fault = net.add_and(premise, all_true(net, [*claims, self._kept]) ^ 1)
        if (ones := solve_by_diagram(net, fault, self._deadline)) is not None:
            values = (value_of(bit in ones for bit in port.literals) for port in net.input_ports)
            arguments = ", ".join(map(hex, values))
            raise UnprovedError(f"the gates of {self._block.name} are wrong on {arguments}")


def steps_integers(trial: _Trial, width: int) -> None:
    """For odd u <= w, the odd one of (w ± u) / 2 replaces w, and is swapped with u if smaller."""
    net, (low, high) = trial.net, trial.words(width, width)
    *pair, (subtracts, swaps) = trial.results([*low, *high, FALSE, FALSE], width, width, 2)
    u, w, first, second = (Integer.odd(net, bits) for bits in (low, high, *pair))
    kept, half = second.where(swaps, first), first.where(swaps, second)
    claims = [kept.equals(u), half.doubled.equals(w + (-u).where(subtracts, u))]
    trial.show(w.is_below(u) ^ 1, [*claims, net.add_xor(swaps, half.is_below(u)) ^ 1])


def halves_residues(trial: _Trial, width: int, modulus: int) -> None:
    """For centred r and s, the result is centred, and its double is congruent to s ± r."""
    net, ((subtracts,), *pair) = trial.net, trial.words(1, width, width)
    (result,) = trial.results([subtracts, *pair[0], *pair[1]], width)
    r, s, half = (Integer(net, bits) for bits in (*pair, result))
    excess = half.doubled - (s - r).where(subtracts, s + r)
    is_multiple = all_true(net, (excess.equals(x) ^ 1 for x in (-modulus, 0, modulus))) ^ 1
    premise = net.add_and(r.is_centred(modulus), s.is_centred(modulus))
    trial.show(premise, [is_multiple, half.is_centred(modulus)])


def swaps_words(trial: _Trial, width: int) -> None:
    net, ((swaps,), *pair) = trial.net, trial.words(1, width, width)
    results = trial.results([swaps, *pair[0], *pair[1]], width, width)
    r, s, first, second = (Integer(net, bits) for bits in (*pair, *results))
    trial.show(TRUE, [first.equals(s.where(swaps, r)), second.equals(r.where(swaps, s))])
