"""A network of operations on residues, as words and the operations that make them."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import Final, NamedTuple

from xag2qs._arithmetic import words
from xag2qs._arithmetic.modular import least_factor
from xag2qs._logic.blocks import live_calls, operands_of, results_of, with_calls_dissolved
from xag2qs._logic.ports import add_same_outputs, with_same_inputs
from xag2qs._logic.values import value_of
from xag2qs._logic.xag import AND, TRUE, XOR, Place, Xag
from xag2qs._prove.clauses import Encoding
from xag2qs._words.residue_product import ResidueProduct
from xag2qs._words.residue_quotient import Dividing
from xag2qs._words.residues import ResidueOperation

_CONFLICTS: Final = 5_000

Word = tuple[int, ...]  # literals, the lowest first


class Step(NamedTuple):
    operation: ResidueOperation
    operands: tuple[Word, ...]
    place: Place | None


class Part(NamedTuple):
    """Some steps, which turn the words `before` into as many others, and may read those `kept`."""

    before: tuple[Word, ...]
    after: tuple[Word, ...]
    kept: tuple[Word, ...]
    made: tuple[Word, ...]


class ResidueFormula:
    """A word that no step makes is a constant, a register, or some logic on the kept inputs."""

    def __init__(self, net: Xag, updated: Sequence[int], modulus: int, width: int) -> None:
        self.modulus, self.width = modulus, width
        self.net = with_same_inputs(net)  # with the logic of the promises too
        x = self.net.input_literals
        results = self.net.add_network(_opened(net), x)
        add_same_outputs(self.net, net, results)
        ends = zip(updated, results, strict=True)
        changed = [(wire, literal) for wire, literal in ends if literal != x[wire]]
        self.wires = [wire for wire, _ in changed]
        self.inputs = _chunks([x[wire] for wire in self.wires], width)
        self.outputs = _chunks([literal for _, literal in changed], width)
        own = set(self.net.calls)
        self._promised = [
            self.net.add_network(_opened(each.holds), x[: each.holds.input_count])[0]
            for each in net.notes.assumptions
        ]
        self.is_unit = cache(self._is_unit)
        self.steps: dict[Word, Step] = {}
        self._own: list[Word] = []
        for node, (block, arguments, nodes, place) in self.net.calls.items():
            operation = block.notes.operation
            if isinstance(operation, ResidueOperation) and operation.is_algebraic(modulus):
                word = tuple(2 * each for each in nodes)
                self.steps[word] = Step(operation, _chunks(arguments, width), place)
                self._own += [word] * (node in own)

    @classmethod
    def of(cls, net: Xag, updated: Sequence[int]) -> ResidueFormula | None:
        """None unless all that happens to the updated wires is arithmetic modulo one number."""
        if not any(map(_is_on_residues, net.call_counts())):
            return None
        operations = (call.block.notes.operation for call in live_calls(_opened(net)))
        last = [each for each in operations if isinstance(each, ResidueOperation)][-1:]
        formula = cls(net, updated, last[0].modulus, last[0].result_width) if last else None
        return formula if formula and formula.inputs and formula._is_closed() else None

    def parts(self) -> list[Part]:
        """Cut wherever no more words are live than there are registers."""
        changing = set(self.inputs)
        for word in self._own:
            changing.update([word] * (not changing.isdisjoint(self.steps[word].operands)))
        order = [word for word in self._own if word in changing]
        last_use = {x: turn for turn, word in enumerate(order) for x in self.steps[word].operands}
        last_use.update(dict.fromkeys(self.outputs, len(order)))
        parts, before, live = [], self.inputs, self.inputs
        for turn, word in enumerate(order):
            live = (*(each for each in live if last_use.get(each, 0) > turn), word)
            if len(live) == len(before):
                parts.append(self.part(before, live))
                before = live
        return parts if set(before) == set(self.outputs) else []

    def part(self, before: Sequence[Word], after: Sequence[Word]) -> Part:
        """Registers that it leaves alone count as kept."""
        reached, pending = set[Word](), [*after]
        while pending:
            if (word := pending.pop()) not in reached and constant_in(word) is None:
                reached.add(word)
                is_made = word in self.steps and word not in before
                pending += self.steps[word].operands if is_made else ()
        made = tuple(word for word in self._own if word in reached and word not in before)
        gone = tuple(word for word in before if word not in after)
        read = {x for word in made for x in self.steps[word].operands} & reached
        kept = sorted(read.difference(made, gone))
        return Part(gone, tuple(word for word in after if word not in before), (*kept,), made)

    def _is_unit(self, word: Word, other: Word) -> bool:
        """Whether the promises give their difference an inverse."""
        for made, (operation, operands, _) in self.steps.items() if not any(other) else ():
            if isinstance(operation, Dividing) and operands[0] == word and made in self._own:
                return True
            is_factor = isinstance(operation, ResidueProduct) and word in operands
            if is_factor and self.is_unit(made, other):
                return True
        if least_factor(self.modulus) < self.modulus:
            return False
        equal, encoding = words.equal(self.net, word, other), Encoding(self.net, "cadical")
        with encoding.solver as solver:
            return (
                solver.solve([*map(encoding.literal, [equal, *self._promised])], _CONFLICTS)
                is False
            )

    def name_of(self, word: Word) -> str:
        """For a message."""
        step = self.steps.get(word)
        line = f" of line {step.place.line}" if step and step.place else ""
        for port in self.net.input_ports + self.net.output_ports:
            if word in (items := _chunks(port.literals, self.width)):
                return port.name + f"[{items.index(word)}]" * (len(items) > 1)
        return f"a value{line}"

    def _is_closed(self) -> bool:
        changing = {bit >> 1 for word in self.inputs for bit in word}
        for node in range(self.net.input_count + 1, self.net.node_count):
            if self.net.kinds[node] in (AND, XOR) or node in self.net.calls:
                is_changing = any(x >> 1 in changing for x in operands_of(self.net, node))
                changing.update(results_of(self.net, node) if is_changing else ())
        read = [*self.outputs, *(x for word in self._own for x in self.steps[word].operands)]
        return len(self.inputs[-1]) == self.width and all(
            word in self.steps or word in self.inputs or changing.isdisjoint(x >> 1 for x in word)
            for word in read
        )


def constant_in(word: Word) -> int | None:
    return value_of(word) if max(word) <= TRUE else None


def _is_on_residues(block: Xag) -> bool:
    return isinstance(block.notes.operation, ResidueOperation)


def _opened(net: Xag) -> Xag:
    """Without the user's blocks."""
    return with_calls_dissolved(net, lambda block: not block.notes.operation)


def _chunks(literals: Sequence[int], width: int) -> tuple[Word, ...]:
    return tuple(tuple(literals[at : at + width]) for at in range(0, len(literals), width))
