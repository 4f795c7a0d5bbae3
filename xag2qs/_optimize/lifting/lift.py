"""The pass: from the input words on, guess an operation, find its result, and go on from that.

After Li et al., "WordRev: finding word-level structures in a sea of bit-level gates" (2013).
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import combinations, combinations_with_replacement, product
from typing import Final, NamedTuple, TypeVar

from xag2qs._arithmetic import words
from xag2qs._arithmetic.heap import Number
from xag2qs._logic.blocks import flattened
from xag2qs._logic.cones import cone, fanins, fanout_counts
from xag2qs._logic.copying import copied, copy_gate, start_copy
from xag2qs._logic.ports import add_same_outputs, cleaned
from xag2qs._logic.xag import AND, FALSE, TRUE, Xag
from xag2qs._optimize.diagrams.budget import Budget, OverBudgetError
from xag2qs._optimize.lifting import guesses
from xag2qs._optimize.lifting.guesses import Applied, Guess, Select, SumOf, Term, Word
from xag2qs._optimize.lifting.proof import LiftProver, Pair
from xag2qs._optimize.lifting.signals import CASES, Signals

_FEWEST_BITS: Final = 4  # of a word
_MOST_BITS: Final = 128
_CONDITION_FANOUT: Final = 6
_MOST_CONDITIONS: Final = 8
_WORK_PER_GUESS: Final = 50

_Item = TypeVar("_Item")


class _Lift(NamedTuple):
    """`part` reads the nodes `operands`. A node in `results` is one of its bits plus a parity."""

    part: Xag
    operands: list[int]
    results: dict[int, tuple[int, int]]


class _Claim(NamedTuple):
    """A bit of a result is a node plus a parity. The pair holds that sum, and the bit."""

    place: int
    parity: int
    node: int
    pair: Pair


def lifted(net: Xag, budget: Budget) -> Xag:
    """`net`, or a copy of it with calls of sums, and our own gates for the other operations.

    Each gate that gives way is proved equal to what takes its place.
    """
    if net.input_count > CASES // 2 or 200 * net.node_count > budget.steps or not _ports(net):
        return net
    search = _Search(cleaned(net), budget)
    with suppress(OverBudgetError):
        while search.lift_some(search.short_guesses()) or search.lift_some(search.long_guesses()):
            pass
    return _with_lifts(search.signals.net, search.lifts) if search.lifts else net


def _with_lifts(net: Xag, lifts: Sequence[_Lift]) -> Xag:
    """A node that several lifts explain goes to the first. None is built from its own results."""
    owners = {node: lift for lift in reversed(lifts) for node in lift.results}
    copy, copies = start_copy(net)

    def reached(literals: Sequence[int]) -> list[int]:
        pending = [literal >> 1 for literal in literals]
        while pending:
            if (node := pending.pop()) in copies:
                continue
            if lift := owners.get(node):
                nodes = [each for each in lift.results if owners.get(each) is lift]
                for each in nodes:
                    del owners[each]
                bits = copy.add_network(lift.part, reached([2 * each for each in lift.operands]))
                for each in nodes:
                    place, parity = lift.results[each]
                    copies.setdefault(each, copy.add_xor(bits[place], *reached([parity])))
            elif missing := [each for each in fanins(net, node) if each not in copies]:
                pending += node, *missing
            else:
                copies[node] = copy_gate(copy, net, node, copies)
        return [copied(copies, literal) for literal in literals]

    return cleaned(add_same_outputs(copy, net, reached(net.output_literals)))


def _ports(net: Xag) -> list[Sequence[int]]:
    """The words among the inputs. Gates show where a port packs several: they pair like bits."""
    ports: list[Sequence[int]] = [port.literals for port in net.input_ports]
    if all(len(bits) == 1 for bits in ports):  # Many formats have no ports.
        ports = [net.input_literals]
    places = {x >> 1: (port, i) for port, bits in enumerate(ports) for i, x in enumerate(bits)}
    distances = [Counter[int]() for _ in ports]
    for node in net.gates():
        a, b = map(places.get, fanins(net, node))
        if a and b and a[0] == b[0]:
            distances[a[0]][abs(a[1] - b[1])] += 1
    found = []
    for bits, counts in zip(ports, distances, strict=True):
        width = max(counts, key=counts.__getitem__, default=0)
        if not _FEWEST_BITS <= width <= counts[width] or len(bits) % width:
            width = len(bits)
        found += [bits[start : start + width] for start in range(0, len(bits), width)]
    return [bits for bits in found if _FEWEST_BITS <= len(bits) <= _MOST_BITS]


class _Search:
    def __init__(self, net: Xag, budget: Budget) -> None:
        self.signals = Signals(net, ports := _ports(net))
        self.lifts: list[_Lift] = []
        self._budget, self._prover = budget, LiftProver(net, budget)
        self._size = net.node_count
        self._ands = {frozenset(fanins(net, x)) for x in net.gates() if net.kinds[x] == AND}
        self._words: tuple[list[Word], list[Word]] = [], []  # as unsigned, and as signed
        self._tried: set[object] = set()
        self._explained: set[int] = set()  # the gates that lifts have replaced
        self._bits: set[int] = set()  # the nodes in words
        for bits in ports:
            self._add_word(bits)
        fanouts, data = fanout_counts(net), {bit >> 1 for bits in ports for bit in bits[:-1]}
        nodes = (x for x, fanout in enumerate(fanouts) if x and fanout >= _CONDITION_FANOUT)
        widest = sorted((x for x in nodes if x not in data), key=lambda node: -fanouts[node])
        self._conditions = [self._word([2 * node]) for node in widest[:_MOST_CONDITIONS]]

    def short_guesses(self) -> Iterator[Guess]:
        for known in self._words:
            for word in self._untried(known):
                yield from guesses.of_one_word(word)
            for pair in self._untried(combinations(known, 2)):
                yield from guesses.of_two_words(*pair)
        pairs = combinations_with_replacement(self._words[0], 2)
        for condition, pair in self._untried(product(self._conditions, pairs)):
            yield from guesses.selects(condition, *pair)

    def long_guesses(self) -> Iterator[Guess]:
        for known in self._words:
            products: list[Term] = [
                (a, b)
                for a, b in combinations_with_replacement(known, 2)
                if 4 * sum({x >> 1, y >> 1} in self._ands for x, y in product(a.bits, b.bits))
                >= len(a.bits) * len(b.bits)
            ]
            yield from self._untried(guesses.longer_sums(known, products))

    def lift_some(self, family: Iterable[Guess]) -> bool:
        """Whether any guess was right. Comparisons go first, then what explains most."""
        found, signals = [], self.signals
        for guess in family:
            values = guess.values()
            self._budget.spend(_WORK_PER_GUESS * (5 if values.dtype == object else 1))
            classes = enumerate(signals.classes_of(values, guess.width))
            places = {place: each for place, each in classes if each in signals.classes}
            if places and self._count_new(guess, places.values()) >= _fewest_bits(guess):
                found.append((guess, places))
        found.sort(key=lambda each: (each[0].width > 1, -len(each[1])))
        return sum(self._lift(*each) for each in found) > 0

    def _untried(self, items: Iterable[_Item]) -> Iterator[_Item]:
        for item in items:
            self._budget.spend(2)
            if item not in self._tried:
                self._tried.add(item)
                yield item

    def _count_new(self, guess: Guess, classes: Iterable[bytes]) -> int:
        """The two words of a swap differ only by parities, so a select may find a class again."""
        old = self._bits if isinstance(guess, Select) else self._explained
        return sum(not old.issuperset(self.signals.classes[each]) for each in set(classes))

    def _lift(self, guess: Guess, places: dict[int, bytes]) -> bool:
        signals, graph, fewest = self.signals, self.signals.net, _fewest_bits(guess)
        if self._count_new(guess, places.values()) < fewest:
            return False
        part, operands = _network_of(guess), _nodes_in(guess)
        self._budget.spend(20 * (flat := flattened(part)).node_count)
        bits = graph.add_network(flat, [2 * node for node in operands])
        claims = sorted(
            _Claim(place, parity, node, (graph.add_xor(2 * node, parity), bits[place]))
            for place in places
            for node, parity in signals.matches(bits[place])
        )
        exact = {each.node for each in claims if each.parity <= TRUE}
        if (
            all(each.node in self._explained for each in claims)
            and len(exact - self._bits) < fewest
        ):
            return False
        pairs = [each.pair for each in claims]
        proved = self._prover.proved(pairs, operands, lambda: self._find_lemmas(guess, bits, pairs))
        claims = [each for each in claims if each.pair in proved]
        if len({each.place for each in claims}) < fewest:
            return False
        results = {x >> 1: (place, x & 1) for place, x in enumerate(bits) if x >> 1 >= self._size}
        for place, parity, node, (old, _) in reversed(claims):
            results[node], bits[place] = (place, parity), old
        self._bits |= exact
        self._explained.update(cone(graph, (each.node for each in claims), set(operands)))
        self.lifts.append(_Lift(part, operands, results))
        if guess.width > 1:
            # Its top bits may have been dropped, or only merged into the gates that read them.
            self._add_word(bits[: (width := claims[-1].place + 1)])
            if 0 < guess.width - width <= 2:
                self._add_word(bits)
        return True

    def _find_lemmas(self, guess: Guess, bits: Sequence[int], pairs: Sequence[Pair]) -> None:
        if isinstance(guess, SumOf):
            olds = {new: old for old, new in reversed(pairs)}
            word = [(olds.get(bit, bit), bit) for bit in bits[: bits.index(pairs[-1][1]) + 1]]
            self._prover.learn_sum(word, _nodes_in(guess))
        elif isinstance(guess, Applied) and guess.divides:
            self._prover.learn_steps(self._steps_of_division(*(x.bits for x in guess.operands)))

    def _steps_of_division(self, a: Sequence[int], b: Sequence[int]) -> Iterator[Pair]:
        """Each remainder is below the divisor, and is what a restoring divider holds."""
        graph, signals = self.signals.net, self.signals
        divides = words.any_of(graph, b)
        inner = [graph.add_and(divides ^ 1, bit) for bit in a]
        for start in reversed(range(len(a))):
            quotient, rest = words.divide(graph, a[start:], b)
            inner += quotient[0], *rest
            yield words.less_than(graph, rest, b), divides
        found = {(*match, bit) for bit in inner for match in signals.matches(bit, most=len(inner))}
        yield from ((graph.add_xor(2 * node, parity), bit) for node, parity, bit in sorted(found))

    def _word(self, bits: Sequence[int]) -> Word:
        return Word(bits, False, self.signals.values(bits))

    def _add_word(self, bits: Sequence[int]) -> None:
        word, sign = self._word(bits), 1 << len(bits) - 1
        self._words[0].append(word)
        self._words[1].append(Word(bits, True, (word.values ^ sign) - sign))


def _fewest_bits(guess: Guess) -> int:
    """That must be found. Look-ahead has some carries of a difference that nothing computes."""
    narrowest = min(len(word.bits) for word in guess.operands if len(word.bits) > 1)
    return min(guess.width, max(2 * narrowest // 3, _FEWEST_BITS))


def _nodes_in(guess: Guess) -> list[int]:
    return [*dict.fromkeys(bit >> 1 for word in guess.operands for bit in word.bits if bit > 1)]


def _network_of(guess: Guess) -> Xag:
    part, nodes = Xag("lifted"), _nodes_in(guess)
    own = {0: FALSE} | dict(zip(nodes, part.add_input("x", len(nodes)), strict=True))
    numbers = {
        x: Number(tuple(copied(own, bit) for bit in x.bits), x.signed) for x in guess.operands
    }
    part.add_output("y", guess.add_to(part, numbers))
    return part
