"""The least depth, for however many qubits: values fan out through trees, and so are they added.

The ANDs run level by level, each on copies of its operands. As in `storing`, only operands stay on
wires. Any other value is measured out, and its sign is passed down to them.
"""

from __future__ import annotations

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import count
from typing import Final

from xag2qs._circuit.circuit import Circuit
from xag2qs._circuit.executor import NEVER, Condition, Executor
from xag2qs._circuit.task import Task
from xag2qs._logic.cones import cone, fanins
from xag2qs._logic.xag import AND, XOR, Xag

_MOST_CZS: Final = 4  # on one wire, since on the way back they follow one another
_OPERAND_TIME, _PRODUCT_TIME = 7, 9  # the gates that an AND takes on either wire


def fan_out(executor: Executor) -> None:
    """The plan, for a flat network."""
    task, fanning = executor.task, _Fanning(executor)
    if not task.writes:
        for index, literal in enumerate(task.net.output_literals):
            fanning.owe([literal >> 1], executor.sign_of(index, literal & 1))
    start = executor.position
    outputs = fanning.forward()
    middle = executor.position
    if task.creates and task.measures:
        executor.y.update(enumerate(outputs))
    elif task.writes:
        for index, wire in enumerate(outputs):
            executor.add_into(executor.target(index), (wire,))
    if not task.measures:
        fanning.pay(erases=False)
        executor.undo(start, middle)
        return
    if not task.creates:
        fanning.measure_outputs(outputs)
    fanning.pay(erases=True)


def fanned_halves(task: Task) -> tuple[Circuit, Circuit]:
    """A circuit that leaves the outputs and then garbage on y, and one that takes both back."""
    fanning = _Fanning(executor := Executor(task))
    outputs = fanning.forward()
    fanning.pay(erases=False)
    middle, held = executor.position, executor.wires.in_use()[task.x_width :]
    if task.measures:
        fanning.measure_outputs(outputs)
        fanning.pay(erases=True)
    else:
        executor.undo(0, middle)
    y = [*outputs, *sorted(set(held).difference(outputs))]
    return executor.circuit(y, slice(middle)), executor.circuit(y, slice(middle, None))


@dataclass(order=True)
class _Holder:
    """A wire that holds the parity of some nodes, and about when it is ready."""

    time: int
    wire: int
    nodes: list[int] = field(compare=False)
    flip: int = field(default=0, compare=False)
    stays: bool = field(default=False, compare=False)  # until the way back
    czs: int = field(default=0, compare=False)


class _Fanning:
    def __init__(self, executor: Executor) -> None:
        self._executor, self._net = executor, executor.task.net
        self._holders: dict[int, list[_Holder]] = {
            x >> 1: [_Holder(0, wire, [x >> 1], stays=True)]
            for wire, x in enumerate(self._net.input_literals)
        }
        self._staying = {node: holders.copy() for node, holders in self._holders.items()}
        self._operands: dict[int, list[_Holder]] = {}  # where an AND's CZ is to act
        self._signs: defaultdict[int, Condition] = defaultdict(int)
        self._left: Counter[int] = Counter()  # the uses of each node that are still to come
        self._wanted: dict[int, int] = {}  # how many holders the uses of this level ask for

    def forward(self) -> list[int]:
        """Returns the wires of the outputs, if the task writes any."""
        net, levels = self._net, self._net.levels()
        outputs = net.output_literals if self._executor.task.writes else []
        ands = [node for node in net.gates() if net.kinds[node] == AND]
        roots = [*(x for node in ands for x in fanins(net, node)), *(x >> 1 for x in outputs)]
        terms = _terms(net, roots)
        self._left.update([*roots, *(term for each in terms.values() for term in each)])
        by_level: defaultdict[int, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
        for node in [*terms, *ands]:
            is_and = net.kinds[node] == AND
            by_level[levels[node] - is_and][is_and].append(node)
        for level in range(last := max(by_level, default=0) + 1):
            sums, products = by_level[level]
            self._add_up({node: terms[node] for node in sums}, _operands_of(net, products))
            self._multiply(products)
        assert last not in by_level
        self._add_up({}, [x >> 1 for x in outputs])
        wires = [self._own_wire(literal) for literal in outputs]
        self._restore_inputs()
        return wires

    def measure_outputs(self, wires: list[int]) -> None:
        for wire, literal in zip(wires, self._net.output_literals, strict=False):
            self._measure(_Holder(0, wire, [literal >> 1], literal & 1))

    def owe(self, nodes: Iterable[int], sign: Condition) -> None:
        for node in nodes:
            earlier = self._signs[node]
            self._signs[node] = self._executor.combine((earlier, sign)) if earlier else sign

    def pay(self, erases: bool) -> None:
        """Apply the signs that are owed. The operands are measured too, or stay as they are."""
        net, executor = self._net, self._executor
        flips = [(each, each.flip) for own in self._staying.values() for each in own]
        for node in reversed(net.gates()):
            for holder in self._staying.pop(node, ()) if erases else ():
                self._measure(holder)
            if not (sign := self._signs.pop(node, NEVER)):
                continue
            if node in self._staying:
                executor.negate(sign, self._wire(self._staying[node][0], 0))
            elif net.kinds[node] == XOR:
                self.owe(fanins(net, node), sign)
            else:
                a, b = self._operands[node]
                wires = self._wire(a, net.lefts[node] & 1), self._wire(b, net.rights[node] & 1)
                executor.negate_product(sign, *wires)
        self._restore_inputs()
        for wire, literal in enumerate(net.input_literals):
            for holder in self._staying[literal >> 1][1:] if erases else ():
                self._measure(holder)
            executor.negate(self._signs.pop(literal >> 1, NEVER), wire)
        for holder, flip in () if erases else flips:
            self._wire(holder, flip)

    def _add_up(self, terms: dict[int, list[int]], operands: list[int]) -> None:
        """Compute some XORs, and have a holder for each of the `operands`."""
        taken = Counter(operands)
        uses = Counter([*operands, *(term for each in terms.values() for term in each)])
        # Two CNOTs from one wire take as long as copying it first.
        self._wanted = {node: max(taken[node], -(-times // 2)) for node, times in uses.items()}
        for node in uses.keys() & self._holders.keys():
            self._copy(node)
        for node, own in terms.items():
            self._holders[node] = [total := self._sum(own)]
            total.nodes = [node]
            self._copy(node)

    def _copy(self, node: int) -> None:
        holders = self._holders[node]
        heapq.heapify(holders)
        while len(holders) < self._wanted.get(node, 0):
            copy = self._added(source := heapq.heappop(holders), None)
            heapq.heappush(holders, source)
            heapq.heappush(holders, copy)

    def _sum(self, terms: list[int]) -> _Holder:
        """The two earliest are added first, into one that nothing else needs if there is such."""
        numbers = count()
        waiting: list[tuple[int, int, int | _Holder]] = [
            (min(self._holders[term]).time, next(numbers), term) for term in terms
        ]
        heapq.heapify(waiting)
        while len(waiting) > 1 or not (waiting and isinstance(waiting[0][2], _Holder)):
            parts = [heapq.heappop(waiting)[2] for _ in waiting[:2]]
            total = None
            for part in sorted(parts, key=self._is_needed):
                if total is None and not self._is_needed(part):
                    total = part if isinstance(part, _Holder) else self._taken(part)
                elif isinstance(part, _Holder):
                    total = self._added(part, total)
                    self._measure(part)
                else:
                    total = self._added(min(self._holders[part]), total)
                    self._used(part)
            total = total or _Holder(0, self._executor.wires.allocate(), [])
            heapq.heappush(waiting, (total.time, next(numbers), total))
        assert isinstance(result := waiting[0][2], _Holder)
        return result

    def _is_needed(self, part: int | _Holder) -> bool:
        if isinstance(part, _Holder):
            return False
        return self._left[part] > 1 or all(each.stays for each in self._holders[part])

    def _taken(self, node: int) -> _Holder:
        holders = self._holders[node]
        holders.remove(holder := min(each for each in holders if not each.stays))
        self._used(node)
        return holder

    def _multiply(self, products: list[int]) -> None:
        net, executor = self._net, self._executor
        operands = _operands_of(net, products)
        free = {node: sorted(self._holders[node], reverse=True) for node in operands}
        for node in products:
            a, b = (free[operand].pop() for operand in fanins(net, node))
            self._operands[node] = [self._for_a_cz(a), self._for_a_cz(b)]
            if self._left[node]:
                wires = self._wire(a, net.lefts[node] & 1), self._wire(b, net.rights[node] & 1)
                start, target = max(a.time, b.time), executor.wires.allocate()
                executor.compute(*wires, target)
                a.time = b.time = start + _OPERAND_TIME
                self._holders[node] = [_Holder(start + _PRODUCT_TIME, target, [node])]
        for node in operands:
            self._used(node)
        for node in self._wanted:
            self._keep(node, 1 if self._left[node] else 0)

    def _for_a_cz(self, holder: _Holder) -> _Holder:
        staying = self._staying.setdefault(holder.nodes[0], [])
        if not (holder.stays or (staying and staying[-1].czs < _MOST_CZS)):
            holder.stays = True
            staying.append(holder)
        chosen = holder if holder.stays else staying[-1]
        chosen.czs += 1
        return chosen

    def _own_wire(self, literal: int) -> int:
        node = literal >> 1
        if not node:
            return self._wire(_Holder(0, self._executor.wires.allocate(), []), literal & 1)
        if all(each.stays for each in self._holders[node]) or (
            len(self._holders[node]) == 1 and self._left[node] > 1
        ):
            self._holders[node].append(self._added(min(self._holders[node]), None))
        return self._wire(self._taken(node), literal & 1)

    def _used(self, node: int) -> None:
        self._left[node] -= 1
        if not self._left[node]:
            self._keep(node, 0)

    def _keep(self, node: int, most: int) -> None:
        """Measure all holders but so many, and those that stay."""
        holders = sorted(self._holders[node], key=lambda each: (not each.stays, each.time))
        self._holders[node] = holders[:most]
        for holder in holders[most:]:
            if not holder.stays and self._executor.task.measures:
                self._measure(holder)

    def _added(self, source: _Holder, target: _Holder | None) -> _Holder:
        target = target or _Holder(0, self._executor.wires.allocate(), [])
        self._executor.add_into(target.wire, (source.wire,))
        source.time = target.time = max(source.time, target.time) + 1
        target.nodes, target.flip = target.nodes + source.nodes, target.flip ^ source.flip
        return target

    def _measure(self, holder: _Holder) -> None:
        if self._executor.task.measures:
            sign = self._executor.measure(self._wire(holder, 0))
            self.owe(filter(None, holder.nodes), sign)

    def _wire(self, holder: _Holder, flip: int) -> int:
        """A wire stays inverted until it is read otherwise."""
        if holder.flip != flip:
            holder.flip, holder.time = flip, holder.time + 1
            self._executor.add_into(holder.wire, (), 1)
        return holder.wire

    def _restore_inputs(self) -> None:
        for literal in self._net.input_literals:
            self._wire(self._staying[literal >> 1][0], 0)


def _operands_of(net: Xag, products: list[int]) -> list[int]:
    return [operand for node in products for operand in fanins(net, node)]


def _terms(net: Xag, roots: list[int]) -> dict[int, list[int]]:
    """For each XOR that is a root or is read twice, in order, the other such nodes that it adds."""
    sums = [node for node in sorted(cone(net, roots)) if net.kinds[node] == XOR]
    reads = Counter([*roots, *roots, *(x for node in sums for x in fanins(net, node))])
    terms: dict[int, set[int]] = {}
    for node in sums:
        parts = (terms.pop(x) if x in terms and reads[x] == 1 else {x} for x in fanins(net, node))
        terms[node], smaller = sorted(parts, key=len, reverse=True)
        terms[node] ^= smaller
    needed = set(roots)
    for node in reversed(terms):
        needed.update(terms[node] if node in needed else ())
    return {node: sorted(own) for node, own in terms.items() if node in needed}
