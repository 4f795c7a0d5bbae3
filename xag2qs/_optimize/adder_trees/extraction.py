"""Rewrites a word through its adders and partial products, into a polynomial in the operands."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from xag2qs._logic.cones import cone, fanins, fanout_counts
from xag2qs._logic.xag import AND, Xag
from xag2qs._optimize.adder_trees.tuning import TUNING
from xag2qs._optimize.adder_trees.weights import Weights
from xag2qs._optimize.diagrams.budget import Budget
from xag2qs._prove.sums import ONE, Identity, Monomial, ProvedSum, TooManyTermsError


class Operands:
    """The inputs and the widely read gates, and the functions of a few of them."""

    def __init__(self, net: Xag, barred: Iterable[int] = (), given: Iterable[int] = ()) -> None:
        self.nodes = {literal >> 1 for literal in net.input_literals}.union(given)
        fanouts = fanout_counts(net)
        # A carry may be widely read too, but not beside other signals that are.
        meetings: Counter[int] = Counter()
        for node in net.gates():
            a, b = fanins(net, node)
            meetings[a] += b in self.nodes or fanouts[b] >= TUNING.operand_fanout
            meetings[b] += a in self.nodes or fanouts[a] >= TUNING.operand_fanout
        for node in barred:
            meetings[node] = 0
        self.supports = {node: frozenset([node]) for node in self.nodes}
        for node in net.gates():
            left, right = (self.supports.get(operand) for operand in fanins(net, node))
            support = left | right if left and right else None
            is_narrow = support and len(support) <= TUNING.recoding_operands
            if node in self.nodes or (meetings[node] >= TUNING.operand_fanout and not is_narrow):
                self.nodes.add(node)
                self.supports[node] = frozenset([node])
            elif support and len(support) <= TUNING.product_operands:
                self.supports[node] = support


def extract_sum(
    net: Xag, word: Sequence[int], operands: Operands, budget: Budget
) -> ProvedSum | None:
    """The word, or its low bits, in terms of operands and of the signals at which adders end."""
    lowest = cone(net, [word[0] >> 1], operands.nodes)
    everything = cone(net, [bit >> 1 for bit in word], operands.nodes)
    budget.spend(len(everything))
    if len(lowest) > max(TUNING.adder_gates, TUNING.lowest_share * len(everything)):
        return None
    tree = _Tree(net, word, operands, budget)
    if (width := tree.summed_width()) < len(word):
        # Synthesis uses that a sum cannot overflow, which no small part of the network shows.
        if width < TUNING.fewest_bits:
            return None
        tree = _Tree(net, word[:width], operands, budget)
        if tree.summed_width() < width:
            return None
    products = tree.rewrite()
    _eliminate_multiples(tree.total, budget)
    # A function of few operands need not be a partial product: it may be a bit of a table.
    for identity in products:
        if _growth(tree.total, identity, -1) < 0:
            tree.total.add(identity, -1)
    return tree.total


class _Adder(NamedTuple):
    gates: set[int]
    leaves: set[int]
    identity: Identity | None


class _Tree:
    """An adder is a group of gates between signals that have weights."""

    def __init__(self, net: Xag, word: Sequence[int], operands: Operands, budget: Budget) -> None:
        self._budget = budget
        self.total = ProvedSum(net, word)
        self._net, self._operands = net, operands
        self._word_weights = {min(m): weight for m, weight in self.total.terms.items() if m}
        gates = sorted(cone(net, self._word_weights, operands.nodes))
        budget.spend(5 * len(gates) + 5 * len(operands.nodes))
        self._weights = Weights(net, word, gates, sorted(operands.nodes), budget)
        self._readers: dict[int, list[int]] = defaultdict(list)
        for node in gates:
            for operand in fanins(net, node):
                self._readers[operand].append(node)
        self._products = dict.fromkeys(operands.nodes, False)

    def summed_width(self) -> int:
        """All bits if an adder gives the last, and else up to the first bit among its gates."""
        nodes = [bit >> 1 for bit in self.total.word]
        top = next((node for node in reversed(nodes) if self._needs_adder(node)), None)
        if top is None or (adder := self._adder(top)).identity:
            return len(nodes)
        lowest = next(place for place, node in enumerate(nodes) if node in adder.gates)
        return min(lowest + 1, len(nodes) - 1)

    def rewrite(self) -> list[Identity]:
        """Go through the adders. Return the identities that expanded the partial products."""
        seen: set[int] = set()
        identities: dict[int, Identity] = {}  # by each gate of their adders
        pending, patience = sorted(self._word_weights, reverse=True), TUNING.patience
        for node in pending:
            if patience < 0 or self._budget.exhausted:
                break
            if node in seen or not self._needs_adder(node):
                continue
            gates, leaves, identity = self._adder(node)
            seen |= gates
            patience += 1 if identity else -TUNING.failure_cost
            if identity:
                # It may have swallowed some adders that were found before it.
                earlier = [identities[gate] for gate in sorted(gates & identities.keys())]
                for swallowed in {id(each): each for each in earlier}.values():
                    self.total.add(swallowed, -1)
                self.total.add(identity)
                identities |= dict.fromkeys(gates, identity)
                pending += sorted(leaves)
        supports = self._operands.supports
        products = [
            self.total.table_identity({node: weight}, sorted(supports[node]), TUNING.adder_terms)
            for monomial, weight in self.total.terms.items()
            if len(monomial) == 1 and self._is_product(node := min(monomial))
        ]
        for identity in products:
            self.total.add(identity)
        return products

    def _adder(self, root: int) -> _Adder:
        """The adder that `root` belongs to. It has no identity unless it adds up its leaves."""
        opened: set[int] = set()
        for _ in range(TUNING.openings):
            gates, leaves = self._gates_around(root, opened)
            self._budget.charge(15 * len(gates))
            if len(gates) > TUNING.adder_gates or self._budget.exhausted:
                break
            own = {node for node in gates if not self._is_product(node)}
            weights = {node: self._word_weights.get(node, 0) for node in own}
            weights |= {n: self._weights.of(n) for n in own if not own.issuperset(self._readers[n])}
            mixed = frozenset(leaves)
            for identity in self._identities(weights, gates, leaves):
                mixed = ONE.union(*(m for m in identity.terms if len(m) > 1)) - self._operands.nodes
                if not mixed:
                    return _Adder(own, leaves, identity)
                if not any(map(self._is_product, mixed)):
                    break
            # Some leaf lies inside the adder after all: a rare event made it seem to have a weight.
            if not (suspects := [leaf for leaf in mixed if not self._is_product(leaf)]):
                break
            opened.add(max(suspects))
        return _Adder(self._gates_around(root, set())[0], set(), None)

    def _identities(
        self, weights: dict[int, int], gates: set[int], leaves: set[int]
    ) -> Iterator[Identity]:
        """Ways to rewrite an adder: gate by gate or by truth tables, down to ever lower cuts."""
        net, operands = self._net, self._operands.nodes
        yield from self._attempt(partial(self.total.identity, weights, gates))
        balance = weights | {leaf: -self._weights.of(leaf) for leaf in leaves}
        for stops in (operands | {leaf for leaf in leaves if not self._is_product(leaf)}, operands):
            inside = cone(net, gates, stops)
            cut = {operand for node in inside for operand in fanins(net, node)}.difference(inside)
            self._budget.charge(len(inside))
            work = (len(balance) + len(cut) << len(cut)) // TUNING.table_entries_per_step
            if len(cut) <= TUNING.table_leaves and work < self._budget.steps:
                self._budget.charge(work)
                yield from self._attempt(partial(self.total.table_identity, balance, sorted(cut)))
        products = cone(net, filter(self._is_product, leaves), operands)
        yield from self._attempt(partial(self.total.identity, weights, gates.union(products)))

    def _attempt(self, find: Callable[[int], Identity]) -> list[Identity]:
        """What `find` gives within as many terms as the work that is left allows."""
        most = min(TUNING.adder_terms, max(self._budget.steps, 0) // (8 * TUNING.steps_per_term))
        try:
            found = [find(most)]
        except TooManyTermsError:
            found = []
        self._budget.charge(TUNING.steps_per_term * (len(found[0].terms) if found else most))
        return found

    def _gates_around(self, root: int, opened: set[int]) -> tuple[set[int], set[int]]:
        """The gates that are joined to `root` up to signals with weights, and those below them."""
        gates: set[int] = set()
        leaves: set[int] = set()
        pending = [root]
        while pending and len(gates) <= TUNING.adder_gates:
            node = pending.pop()
            if node in gates:
                continue
            gates.add(node)
            if not self._is_product(node) and not self._weights.of(node):
                pending += self._readers[node]
            for operand in fanins(self._net, node):
                if operand in self._operands.nodes:
                    continue
                if has_weight := self._weights.of(operand):
                    pending += self._readers[operand]
                elif len(readers := self._readers[operand]) <= TUNING.adder_fanout:
                    pending += [reader for reader in readers if not self._is_product(reader)]
                if operand not in opened and (has_weight or self._is_product(operand)):
                    leaves.add(operand)
                else:
                    pending.append(operand)
        return gates, leaves - gates

    def _needs_adder(self, node: int) -> bool:
        return node > 0 and node not in self._operands.nodes and not self._is_product(node)

    def _is_product(self, node: int) -> bool:
        """Whether a gate is a function of a few operands, with no weighted signal inside."""
        operands = self._operands
        if node not in self._products and node in operands.supports:
            for gate in cone(self._net, [node], self._products):
                inner = [x for x in fanins(self._net, gate) if x not in operands.nodes]
                self._products[gate] = all(
                    self._products[x] and not self._weights.of(x) for x in inner
                )
        return self._products.get(node, False)


def _eliminate_multiples(total: ProvedSum, budget: Budget) -> None:
    """Booth's recoding of radix 8 adds up three times one factor first. Go through that adder."""
    net = total.net
    cofactors: dict[Monomial, dict[int, int]] = defaultdict(dict)
    variables = ONE.union(*total.terms)
    derived = {
        node
        for node in variables
        if net.kinds[node] >= AND
        and all(net.kinds[x] >= AND or x in variables for x in _inputs(net, node, variables))
    }
    for monomial, weight in total.terms.items():
        if len(monomial) > 2 and len(own := monomial & derived) == 1:
            cofactors[monomial - own][min(own)] = total.signed(weight)
    widest = sorted(cofactors.values(), key=len, reverse=True)
    word = next(filter(None, (_as_word(weights, len(total.word)) for weights in widest)), None)
    if word is None:
        return
    multiple = _Tree(net, word, Operands(net, barred=[bit >> 1 for bit in word]), budget)
    multiple.rewrite()
    identity, lowest = multiple.total.as_identity(), word[0] >> 1
    sign = identity.terms.get(frozenset([lowest]), 0)  # 1 or -1, unless the adder was not found
    changes = [(-sign * w, m - {lowest}) for m, w in total.terms.items() if lowest in m]
    for times, factor in changes:
        total.add(identity, times, factor)


def _inputs(net: Xag, node: int, variables: Monomial) -> set[int]:
    gates = cone(net, fanins(net, node), variables)
    return {operand for gate in (node, *gates) for operand in fanins(net, gate)}


def _as_word(weights: dict[int, int], width: int) -> list[int] | None:
    """The literals of a number to which the weights are proportional, if there is one."""
    if len(weights) < 2:
        return None
    unit, word = min(weights.values(), key=abs), [0] * width
    for node, weight in weights.items():
        size, rest = divmod(abs(weight), abs(unit))
        if rest or size.bit_count() != 1:
            return None
        word[size.bit_length() - 1] = 2 * node + (weight * unit < 0)
    return word


def _growth(total: ProvedSum, identity: Identity, times: int) -> int:
    """How many more terms there would be after adding the identity."""
    terms = total.terms
    return sum(
        bool((terms.get(monomial, 0) + times * weight) % total.modulus) - (monomial in terms)
        for monomial, weight in identity.terms.items()
    )
