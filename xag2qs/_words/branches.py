"""Moves a select between two sums into one sum: S + P if c else S + Q is S + select(c, P, Q)."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import chain, permutations, product, zip_longest
from operator import eq
from typing import Final, NamedTuple

from xag2qs._arithmetic import words
from xag2qs._arithmetic.heap import Number
from xag2qs._logic.blocks import copy_nodes, live_calls, maker_of, operands_of
from xag2qs._logic.copying import copied, finish_copy, start_copy
from xag2qs._logic.selects import branches_of
from xag2qs._logic.xag import AND, FALSE, TRUE, XOR, Call, Xag
from xag2qs._words.small_words import spelt
from xag2qs._words.sum import Addend, add_sum, addends_of, sum_in
from xag2qs._words.terms import ONE, Interval, fits, interval_of, with_constants_as_weights

_MOST_GUESSED_BITS: Final = 4
_MOST_SPARE_BITS: Final = 3  # by which the tracer's width of a word may exceed what it needs
_DEEPEST_CHOICE: Final = 8  # of the selects between a sum and the next
_NONE: Final = -1  # in the place of a literal that the network lacks


class _Side(NamedTuple):
    """A word, and what it is the sum of, modulo two to its width."""

    bits: Sequence[int]
    addends: Sequence[Addend]
    call: Call | None = None


class _Branch(NamedTuple):
    """A word that is the sum of `shared`, and of the first or the second of each pair."""

    condition: int
    word: Sequence[int]
    bits: Sequence[int]  # 0 where no gate gives way
    shared: Sequence[Addend]
    pairs: Sequence[tuple[Addend | None, Addend | None]]
    call: Call


def with_branches_joined(net: Xag) -> Xag:
    """`net`, or a copy with one sum for each select between sums that nothing else reads."""
    if not (selects := _selects_of_sums(net)):
        return net
    branches = _Finder(net).branches(selects)
    if not branches:
        return net
    copy, copies = start_copy(net)
    made: dict[int, int] = {}
    joined: dict[int, tuple[Sequence[int], Sequence[int]]] = {}  # old and new, by their gates

    def moved(addend: Addend) -> Addend:
        """A joined word is read whole, so that sums merge, though some of its bits had no gate."""
        result, (bits, signed) = addend.on(copies), addend.number
        old, new = joined.get(max(bits, default=FALSE) >> 1, ((), ()))
        is_whole = list(bits) == old[: len(bits)] and len(bits) <= len(new)
        return result._replace(number=Number(new[: len(bits)], signed)) if is_whole else result

    for node in net.live_nodes():
        if branch := branches.get(node):
            bits = _add_branch(copy, branch, copied(copies, branch.condition), moved)
            for old, new in zip(branch.bits, bits, strict=True):
                if old:
                    made[old >> 1], joined[old >> 1] = new ^ old & 1, (branch.word, bits)
        call = net.calls.get(node)
        if node in made:
            copies[node] = made[node]
        elif call and (operation := sum_in(call.block)) and max(call.arguments) >> 1 in joined:
            addends = list(map(moved, addends_of(call, operation)))
            bits = add_sum(copy, addends, operation.width, call.place)
            copies.update(zip(call.nodes, bits, strict=True))
        else:
            copy_nodes(copy, net, [node], copies)
    return finish_copy(copy, net, copies)


def branch_words(net: Xag) -> list[Sequence[int]]:
    """The words that `with_branches_joined` makes sums of, for a prover to try."""
    selects = _selects_of_sums(net)
    branches = _Finder(net).branches(selects).values() if selects else ()
    return [branch.word for branch in branches if _NONE not in branch.word]


def _selects_of_sums(net: Xag) -> list[tuple[int, int, int]]:
    """Each condition that is ANDed with the XOR of a bit of a sum and some node, with those two."""
    kinds, lefts, rights = net.kinds, net.lefts, net.rights
    results = {node for call in net.calls.values() if sum_in(call.block) for node in call.nodes}
    found = []
    for node in net.live_nodes():
        if kinds[node] == AND:
            for condition, change in (lefts[node], rights[node]), (rights[node], lefts[node]):
                if kinds[change >> 1] == XOR and rights[change >> 1] >> 1 in results:
                    found.append((condition, rights[change >> 1] >> 1, lefts[change >> 1] >> 1))
    return found


class _Finder:
    """Makes each likely select again. Gates are hashed, so that gives the ones that exist."""

    def __init__(self, net: Xag) -> None:
        self._net, (self._probe, copies) = net, start_copy(net)
        nodes = net.live_nodes()
        copy_nodes(self._probe, net, nodes, copies)
        self._copies = copies
        self._originals = {copies[node]: 2 * node for node in copies}
        self._readers: dict[int, set[int]] = defaultdict(set)
        for node in nodes:
            for literal in operands_of(net, node):
                self._readers[maker_of(net, literal >> 1)].add(node)
        for literal in net.output_literals:
            self._readers[maker_of(net, literal >> 1)].add(FALSE)
        self._addends = {  # the words that sums read, by each of their bits
            bit: each.number.bits
            for call in live_calls(net)
            if (operation := sum_in(call.block))
            for each in addends_of(call, operation)
            for bit in each.number.bits
        }
        self._sides: dict[int, _Side] = {}  # by the node of a call
        self._known: dict[int, tuple[Number, Interval]] = {}  # words, by each of their bits
        self._bounds = cache(self._find_bounds)

    def branches(self, selects: Sequence[tuple[int, int, int]]) -> dict[int, _Branch]:
        """By the first gate that each replaces."""
        net, found = self._net, {}
        tried: dict[int, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
        for condition, result, other in selects:
            tried[maker_of(net, result)][condition].append(other)
        for node in net.live_nodes():
            if (call := net.calls.get(node)) and (operation := sum_in(call.block)):
                known = operation.constant_bits
                bits = [*known, *(2 * each for each in call.nodes[len(known) :])]
                addends = with_constants_as_weights(addends_of(call, operation))
                side = _Side(bits, [self._whole(each, len(bits)) for each in addends], call)
                self._sides[node] = side
                self._note(bits, interval_of(side.addends, self._bounds))
                # A sum that several conditions choose is needed as it is.
                for condition, others in tried[node].items() if len(tried[node]) <= 2 else ():
                    pairs = (permutations((side, x)) for x in self._other_sides(side, others))
                    options = [self._branch(condition, a, b, call) for a, b in chain(*pairs)]
                    if branch := max(filter(None, options), key=self._merit, default=None):
                        found[min(bit for bit in branch.bits if bit) >> 1] = branch
        return found

    def _merit(self, branch: _Branch) -> tuple[int, int]:
        """How many gates give way, and how much of its word a later sum reads as it is."""
        first = next(filter(None, branch.bits))
        same = sum(map(eq, branch.word, self._addends.get(first, ())))
        return len(set(branch.bits)), same

    def _other_sides(self, side: _Side, nodes: Sequence[int]) -> Iterator[_Side]:
        for addend in side.addends:
            number, weight, factor = addend
            if not factor and weight.bit_count() == 1:
                addend = Addend(number, abs(weight))
                bits = [*[FALSE] * (weight.bit_length() - 1), *number.bits]
                if {bit >> 1 for bit in bits}.issuperset(nodes):
                    # Adding to its constant low bits takes no call, so any of them may be meant.
                    fixed = next((place for place, bit in enumerate(bits) if bit > TRUE), 0)
                    fixed = min(fixed, _MOST_GUESSED_BITS)
                    own = Number(bits[:fixed]).weights()[TRUE]
                    for low in (own ^ flips for flips in range(1 << fixed)):
                        added = with_constants_as_weights([addend, Addend(ONE, low - own)])
                        yield _Side([*words.constant(low, fixed), *bits[fixed:]], added)
                    return
        if other := self._sides.get(maker_of(self._net, nodes[-1])):
            yield other

    def _branch(self, condition: int, ours: _Side, theirs: _Side, call: Call) -> _Branch | None:
        sums = [side.call for side in (ours, theirs) if side.call]
        ends = [interval_of(side.addends, self._bounds) for side in (ours, theirs)]
        last = max(condition >> 1, call.nodes[-1])
        word, gates = [], set[int]()
        for place in range(max(len(ours.bits), len(theirs.bits)) + 1):
            options = product(_bits_at(place, ours, ends[0]), _bits_at(place, theirs, ends[1]))
            found = {pair: self._select(condition, *pair) for pair in options}
            # Of equal literals, a select of the bits in this very place, or else the latest.
            own = tuple(x.bits[place] if place < len(x.bits) else FALSE for x in (ours, theirs))
            bit = found[own][0] if own in found else _NONE
            word.append(bit if bit >> 1 > last else max([_NONE, *(x for x, _ in found.values())]))
            for literal, change in found.values():
                if literal >> 1 > last:
                    gates.update(
                        x >> 1 for x in (literal, change, *operands_of(self._net, literal >> 1))
                    )
        while word and (word[-1] in (_NONE, FALSE) or word[-2:-1] == word[-1:]):
            word.pop()
        bits = [bit if bit >> 1 > last else FALSE for bit in word]
        if not any(bits) or any(self._readers[each.nodes.start] - (gates - {0}) for each in sums):
            return None
        ands = len(bits) - bits.count(FALSE)
        shared, pairs = _paired(ours.addends, theirs.addends)
        saved = ands + (min(each.block.and_count for each in sums) if len(sums) > 1 else 0)
        if sum(_select_count(*pair, len(bits)) for pair in pairs) > saved:
            return None
        self._note(word, (min(ends[0][0], ends[1][0]), max(ends[0][1], ends[1][1])))
        return _Branch(condition, word, bits, shared, pairs, call)

    def _select(self, *literals: int) -> tuple[int, int]:
        """The network's own literals for a select, and for the XOR of its two sides."""
        probe, (c, a, b) = self._probe, (copied(self._copies, x) for x in literals)
        bit = self._original(probe.add_select(c, a, b))
        if bit == _NONE and min(a, b) <= TRUE:  # The gates do not show which side came first.
            bit = self._original(probe.add_select(c ^ 1, b, a))
        return bit, self._original(probe.add_xor(a, b))

    def _original(self, literal: int) -> int:
        found = self._originals.get(literal & ~1)
        return _NONE if found is None else found ^ literal & 1

    def _note(self, bits: Sequence[int], ends: Interval) -> None:
        """The bits are the low ones of a number between these ends."""
        number = Number(tuple(bits), ends[0] < 0)
        if _NONE not in bits and fits(number, ends):
            self._known.update(dict.fromkeys(bits, (number, ends)))

    def _whole(self, addend: Addend, width: int) -> Addend:
        """With the top bits of a word that a sum of this width can do without."""
        bits = addend.number.bits
        if not addend.factor and (known := self._known.get(max(bits))):
            is_prefix = bits == known[0].bits[: len(bits)]
            if is_prefix and (len(bits) >= width or fits(addend.number, known[1])):
                return addend._replace(number=known[0])
        return addend

    def _find_bounds(self, number: Number, depth: int = 0) -> Interval:
        """They hold on every path, unlike those that the tracer knows."""
        bits, signed = number
        if known := self._known.get(max(bits)):
            own, ends = known
            if words.resize(own.bits, len(bits), own.signed) == list(bits) and fits(number, ends):
                return ends
        if terms := spelt(self._net, number):
            return interval_of(terms)
        if depth < _DEEPEST_CHOICE and (sides := branches_of(self._net, bits)):
            found = [self._bounds(Number(tuple(side), signed), depth + 1) for side in sides]
            ends = min(low for low, _ in found), max(high for _, high in found)
            self._note(bits, ends)
            return ends
        return number.bounds()


def _bits_at(place: int, side: _Side, ends: Interval) -> set[int]:
    """Literals that equal a bit of the exact sum. A word that may have wrapped has only its own."""
    (low, high), found = ends, set(side.bits[place : place + 1])
    if fits(Number(side.bits, low < 0), ends) and place >= (top := max(~low, high).bit_length()):
        found.update(
            side.bits[top : top + _MOST_SPARE_BITS], side.bits[top:][-1:], [FALSE] * (low >= 0)
        )
    return found


def _paired(
    ours: Sequence[Addend], theirs: Sequence[Addend]
) -> tuple[list[Addend], list[tuple[Addend | None, Addend | None]]]:
    """The addends of both sides, and the others in pairs that one select can serve."""
    shared, left, right = [], [], list(theirs)
    pairs: list[tuple[Addend | None, Addend | None]] = []
    for addend in ours:
        if addend in right:
            shared.append(right.pop(right.index(addend)))
        elif (negated := addend._replace(weight=-addend.weight)) in right and _is_word(addend):
            pairs.append((addend, right.pop(right.index(negated))))
        else:
            left.append(addend)
    for kind in dict.fromkeys(map(_kind, left + right)):
        firsts, seconds = ([x for x in side if _kind(x) == kind] for side in (left, right))
        pairs += zip_longest(firsts, seconds)
    return shared, [_aligned(*pair) for pair in pairs]


def _is_word(addend: Addend) -> bool:
    return not addend.factor and addend.number != ONE


def _kind(addend: Addend) -> tuple[int, bool, bool]:
    return addend.weight, _is_word(addend), addend.factor is None


def _aligned(a: Addend | None, b: Addend | None) -> tuple[Addend | None, Addend | None]:
    """A factor that two products have in common takes the same place, and needs no select."""
    if a and b and a.factor and b.factor and (a.number == b.factor or a.factor == b.number):
        return a, Addend(b.factor, b.weight, b.number)
    return a, b


def _select_count(a: Addend | None, b: Addend | None, width: int) -> int:
    if a and b:
        pairs = zip(a.numbers, b.numbers, strict=True)
        return sum(min(max(len(x.bits), len(y.bits)), width) for x, y in pairs if x != y)
    lone = a or b
    assert lone
    return min(len({bit >> 1 for bit in x.bits[:width]} - {0}) for x in lone.numbers)


def _add_branch(
    net: Xag, branch: _Branch, condition: int, moved: Callable[[Addend], Addend]
) -> list[int]:
    addends = list(map(moved, branch.shared))
    for pair in branch.pairs:
        a, b = (addend and moved(addend) for addend in pair)
        if a and b:
            addends += _chosen(net, condition, a, b)
        elif lone := a or b:
            addends.append(_gated(net, condition ^ (a is None), lone))
    addends = _with_choices_joined(net, addends, condition)
    return add_sum(net, addends, len(branch.bits), branch.call.place)


def _with_choices_joined(net: Xag, addends: Sequence[Addend], condition: int) -> list[Addend]:
    """The same sum with tight bounds, by which it can merge with the next.

    All multiples of the condition or its inverse become one. A bit that only the other side sets
    is never one together with that, so the two can share a bit: 3c + d(1 - c) is 2c + (c or d).
    """
    weights = {condition: 0, condition ^ 1: 0}
    rest, gated = [], []
    for addend in addends:
        bit, *others = addend.number.bits
        if addend.factor or others:
            rest.append(addend)
        elif bit in weights:
            weights[bit] += addend.number.weights()[bit] * addend.weight
        elif not bit & 1 and net.kinds[bit >> 1] == AND and not addend.number.signed:
            gated.append(addend)
        else:
            rest.append(addend)
    for addend in gated:
        (bit,), weight = addend.number.bits, addend.weight
        for side in weights.keys() & operands_of(net, bit >> 1):
            shared = sorted((0, weight, weights[side ^ 1] - weights[side]))[1]
            rest.append(Addend(Number((net.add_xor(bit, side ^ 1),)), shared))
            weights[side ^ 1] -= shared
            weight -= shared
        rest.append(addend._replace(weight=weight))
    base = weights[condition ^ 1]
    rest += Addend(Number((condition,)), weights[condition] - base), Addend(ONE, base)
    return [addend for addend in rest if addend.weight]


def _chosen(net: Xag, condition: int, a: Addend, b: Addend) -> list[Addend]:
    if a.weight != b.weight:  # -x is ~x + 1
        negates, (bits, signed) = condition ^ (a.weight > 0), a.number
        flipped = [net.add_xor(bit, negates) for bit in words.resize(bits, len(bits) + 1, signed)]
        return [Addend(x, abs(a.weight)) for x in (Number(flipped, True), Number((negates,)))]
    number, *factor = (
        _selected(net, condition, x, y) for x, y in zip(a.numbers, b.numbers, strict=True)
    )
    return [Addend(number, a.weight, *factor)]


def _selected(net: Xag, condition: int, a: Number, b: Number) -> Number:
    signed = a.signed or b.signed
    width = max(len(x.bits) + (signed and not x.signed) for x in (a, b))
    sides = (words.resize(x.bits, width, x.signed) for x in (a, b))
    return Number(words.select(net, condition, *sides), signed)


def _gated(net: Xag, condition: int, addend: Addend) -> Addend:
    """A word times the condition is a product, so that rows of one word can become one product."""
    if addend.number == ONE:
        return Addend(Number((condition,)), addend.weight)
    if not addend.factor and len({bit >> 1 for bit in addend.number.bits} - {0}) > 1:
        return addend._replace(factor=Number((condition,)))
    short, *other = sorted(addend.numbers, key=lambda x: len(x.bits))
    gated = Number([net.add_and(condition, bit) for bit in short.bits], short.signed)
    return Addend(gated, addend.weight, *other)
