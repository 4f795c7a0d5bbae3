"""A frame that leaves XORs where they are made, for the fewest CNOTs."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence

from xag2qs._circuit.circuit import CNOT, Step, X
from xag2qs._synthesis.planners.routing.density import LONG_PARITY, DensityGauge
from xag2qs._synthesis.planners.routing.route import Frame, Move

# A spanning tree costs time quadratic in its wires, so wider parities are cut into groups.
_GROUP = 24
# Among more wires, it pays to take the distances on masks.
_MOST_SETS = 10
# How much a CNOT that no operand needs must shorten the sets by.
_LEAST_GAIN = 2
_LONGEST_LEFT_ALONE = 8
_FAR = 1 << 29
# A CNOT onto a wire in more sets than this, as of a linear key schedule, counts as a long parity.
_MOST_USERS, _USERS_FOR_A_WIRE = 512, 32


class SparseFrame(Frame):
    """Each live signal is a set of wires, and an XOR is a symmetric difference.

    A CNOT from c onto t toggles c in every set that holds t. CNOTs are chosen to leave the sets
    as small as they can, since each wire in a set is a CNOT still to come.
    """

    def __init__(self, wire_count: int, tolerance: float = math.inf) -> None:
        super().__init__(wire_count)
        self._gauge = DensityGauge(tolerance)
        self._slots = {0: 0}  # a signal takes over the slot of an operand that dies
        self._sets: dict[int, set[int]] = {0: set()}
        self._users: defaultdict[int, set[int]] = defaultdict(set)
        self._flips = bytearray(wire_count)  # a wire stays inverted until it is needed otherwise
        self._steps: list[Step] = []
        self._changed: list[int] = []
        self._copies = Move([])

    def new_wire(self) -> int:
        self._flips.append(0)
        return super().new_wire()

    def add_wire(self, node: int, wire: int) -> None:
        self._slots[node] = node
        self._sets[node] = {wire}
        self._users[wire].add(node)

    def add_xor(self, node: int, a: int, b: int, keep_a: bool, keep_b: bool) -> None:
        slots, sets, users = self._slots, self._sets, self._users
        if not keep_b and (keep_a or len(sets[slots[b]]) > len(sets[slots[a]])):
            a, b, keep_a, keep_b = b, a, keep_b, keep_a
        other = sets[slots[b]]
        if (size := len(other) + keep_a * len(sets[slots[a]])) > LONG_PARITY:
            self._gauge.add_xor(size)
        if keep_a:
            slots[node] = node
            sets[node] = wires = sets[slots[a]] ^ other
            for wire in wires:
                users[wire].add(node)
            return
        slots[node] = slot = slots.pop(a)
        wires = sets[slot]
        wires ^= other
        for wire in other:
            if wire in wires:
                users[wire].add(slot)
            else:
                users[wire].remove(slot)
        if not keep_b:
            self.drop(b)

    def drop(self, node: int) -> None:
        slot = self._slots.pop(node)
        users = self._users
        for wire in self._sets.pop(slot):
            users[wire].remove(slot)

    def parity(self, node: int) -> tuple[list[int], int]:
        wires = sorted(self._sets[self._slots[node]])
        return wires, sum(self._flips[wire] for wire in wires) & 1

    def expose(self, literals: Sequence[int]) -> list[int]:
        sets, slots, flips = self._sets, self._slots, self._flips
        taken: set[int] = set()
        wires = []
        shared = []
        for literal in literals:
            parity = sets[slots[literal >> 1]]
            if parity <= taken:
                wires.append(self.new_wire())
                shared.append((literal, wires[-1]))
                continue
            if len(parity) > 1:
                self._gauge.add(len(parity))
                self._gather(parity, taken)
            elif self._gauge.excess:
                self._gauge.add(1)
            (wire,) = parity
            if flips[wire] != literal & 1:
                flips[wire] ^= 1
                self._steps.append((X, wire, 0, 0))
            taken.add(wire)
            wires.append(wire)
        if self._steps:
            self.events.append(Move(self._steps))
            self._steps = []
        if shared:
            self._copy(shared)
        return wires

    def settle(self) -> None:
        if self._copies.born:
            self.events.append(Move(self._copies.steps, dead=self._copies.born))
            self._copies = Move([])
        if self._changed:
            for target in self._changed:
                if len(self._users[target]) >= _LEAST_GAIN:
                    self._thin_out(target)
            self._changed.clear()

    def _copy(self, shared: list[tuple[int, int]]) -> None:
        steps: list[Step] = []
        for literal, copy in shared:
            wires, flip = self.parity(literal >> 1)
            steps += [(CNOT, wire, copy, 0) for wire in wires]
            if flip != literal & 1:
                steps.append((X, copy, 0, 0))
        self._copies = Move(steps, born=[copy for _, copy in shared])
        self.events.append(self._copies)

    def _gather(self, parity: set[int], taken: set[int]) -> None:
        """Shrink a set to one wire, with no CNOT onto a wire that is taken."""
        users = self._users
        wires = sorted(parity - taken if taken else parity)
        wires.sort(key=lambda wire: len(users[wire]))
        self._changed.append(wires[0])
        if len(wires) < len(parity):
            for control in sorted(parity.difference(wires)):
                own = users[control]
                self._cnot(control, min([(len(own ^ users[w]), w) for w in wires[:_GROUP]])[1])
        while len(wires) > _GROUP:
            for start in range(0, len(wires), _GROUP):
                self._gather_tree(wires[start : start + _GROUP])
            wires = wires[::_GROUP]
        self._gather_tree(wires)

    def _gather_tree(self, wires: list[int]) -> None:
        """Add wires into the first along a minimum spanning tree.

        A CNOT leaves its control in as many sets as it differed in from its target, so the tree
        over those distances leaves the smallest total.
        """
        if len(wires) == 2:
            self._cnot(wires[1], wires[0])
            return
        users = self._users
        masks = _as_masks({wire: users[wire] for wire in wires}) if len(wires) > _MOST_SETS else {}
        newest = wires[0]
        distances = dict.fromkeys(sorted(wires[1:]), _FAR)
        parents, order = {}, []
        while distances:
            own, mask, least = users[newest], masks.get(newest, 0), _FAR
            for wire, distance in distances.items():
                if masks:
                    direct = (mask ^ masks[wire]).bit_count()
                else:  # The difference itself would take longer to build.
                    direct = len(own) + len(users[wire]) - 2 * len(own & users[wire])
                if direct <= distance:
                    distance = distances[wire] = direct
                    parents[wire] = newest
                if distance < least:
                    least, nearest = distance, wire
            newest = nearest
            del distances[newest]
            order.append(newest)
        for control in reversed(order):
            self._cnot(control, parents[control])

    def _thin_out(self, target: int) -> None:
        """Spend CNOTs on a wire while each shortens several sets, or they would keep growing."""
        users, sets = self._users, self._sets
        own = users[target]
        needed = len(own) + _LEAST_GAIN
        shortest = min(map(sets.__getitem__, sorted(own)), key=len)
        for control in sorted(shortest):
            if control != target and 2 * len(own & users[control]) >= needed:
                self._cnot(control, target)

    def _cnot(self, control: int, target: int) -> None:
        sets = self._sets
        touched = self._users[target]
        if len(touched) > _MOST_USERS:
            self._gauge.add(len(touched) // _USERS_FOR_A_WIRE)
        for slot in touched:
            wires = sets[slot]
            if control in wires:
                wires.remove(control)
            else:
                wires.add(control)
        self._users[control] ^= touched
        self._flips[target] ^= self._flips[control]
        self._steps.append((CNOT, control, target, 0))


def _as_masks(sets: Mapping[int, set[int]]) -> dict[int, int]:
    """Short masks, whose distances are those of the sets and far quicker to take."""
    bits = {member: 1 << place for place, member in enumerate(set[int]().union(*sets.values()))}
    return {key: sum([bits[member] for member in members]) for key, members in sets.items()}


class EagerFrame(SparseFrame):
    """Gives each signal a wire: that of an operand which dies, or else a new one."""

    _exposed: Collection[int] = ()

    def expose(self, literals: Sequence[int]) -> list[int]:
        wires = super().expose(literals)
        self._exposed = set(wires)
        return wires

    def settle(self) -> None:
        super().settle()
        self._exposed = ()

    def add_xor(self, node: int, a: int, b: int, keep_a: bool, keep_b: bool) -> None:
        super().add_xor(node, a, b, keep_a, keep_b)
        wires, flip = self.parity(node)
        if free := [w for w in wires if len(self._users[w]) == 1 and w not in self._exposed]:
            wires.remove(free[-1])
            self._cnot(wires[0], free[-1])
            self.events.append(Move(self._steps))
            self._steps = []
            return
        copy = self.new_wire()
        self.events.append(Move([(CNOT, wire, copy, 0) for wire in wires], born=[copy]))
        self._flips[copy] = flip
        self.drop(node)
        self.add_wire(node, copy)


class GatheringFrame(SparseFrame):
    """Brings each long parity onto one of its wires at once, before a linear layer spreads it."""

    def __init__(self, wire_count: int, tolerance: float = math.inf) -> None:
        super().__init__(wire_count, tolerance)
        self._recent: list[int] = []

    def add_xor(self, node: int, a: int, b: int, keep_a: bool, keep_b: bool) -> None:
        super().add_xor(node, a, b, keep_a, keep_b)
        self._recent.append(node)

    def settle(self) -> None:
        super().settle()
        parities = [self._sets[self._slots[node]] for node in self._recent if node in self._slots]
        self._recent, taken = [], set[int]()
        for parity in sorted(parities, key=len):
            if len(parity) > _LONGEST_LEFT_ALONE and not parity <= taken:
                self._gauge.add(len(parity))
                self._gather(parity, taken)
                taken |= parity
