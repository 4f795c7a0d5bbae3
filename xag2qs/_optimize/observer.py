"""Whether the outputs of a graph would notice a change to one node: observability don't-cares."""

from __future__ import annotations

from dataclasses import dataclass
from random import Random

from xag2qs._logic.cones import cone, fanins
from xag2qs._logic.editor import Editor
from xag2qs._logic.simulation import Simulation, random_patterns, simulate_gates
from xag2qs._logic.window import Window
from xag2qs._logic.xag import AND
from xag2qs._prove.clauses import Encoding


@dataclass(frozen=True)
class ObserverTuning:
    """How far and how hard the observer looks."""

    cases: int = 1024  # random patterns
    most_cases: int = 12_000  # with the counterexamples, of which the older half then goes
    neighbours: int = 4  # patterns that one counterexample adds
    fanout_gates: int = 40  # how far a change is followed
    conflicts: int = 200  # for each question
    questions_per_solver: int = 30  # few, since a solution assigns all that was ever encoded


class Observer:
    """Simulates `graph` to propose changes, and proves them. Refuted ones add to the patterns."""

    def __init__(self, graph: Editor, rng: Random, deadline: float, tuning: ObserverTuning) -> None:
        self._graph, self._rng, self._deadline, self._tuning = graph, rng, deadline, tuning
        self._inputs = inputs = graph.source.input_literals
        patterns = random_patterns(len(inputs), tuning.cases, rng)
        self.simulation = Simulation(graph, inputs, patterns, tuning.cases)
        self._encoding = Encoding(graph, "minisat")
        self._questions = 0
        self.work = 0  # in units of about a microsecond, to which its callers add their own

    def fanout_window(self, node: int) -> Window:
        """Some gates that depend on `node`, which is the first leaf.

        A change is accepted only if it shows at no root. `node` may be a root itself.
        """
        graph, near = self._graph, [node]
        for each in near:
            new = [reader for reader in sorted(graph.readers[each]) if reader not in near]
            fits = len(near) + len(new) <= self._tuning.fanout_gates
            if fits and all(graph.kinds[reader] >= AND for reader in new):
                near += new
        inside = set(near)
        others = {operand for gate in near[1:] for operand in fanins(graph, gate)} - inside
        roots = [each for each in near if not graph.readers[each] <= inside]
        return Window([node, *sorted(others)], cone(graph, near, {node, *others}), roots)

    def care(self, window: Window) -> int:
        """The patterns on which the value of the window's first leaf matters."""
        word, ones = self.simulation.word, self.simulation.ones
        changed = {leaf: word(2 * leaf) for leaf in window.leaves}
        changed[window.leaves[0]] ^= ones
        simulate_gates(self._graph, window.gates, changed, ones)
        care = 0
        for root in window.roots:
            care |= changed[root] ^ word(2 * root)
        return care

    def is_noticed(self, window: Window, literal: int) -> bool | None:
        """Whether `literal` in place of the first leaf can change a root; None if unknown."""
        if self._questions == self._tuning.questions_per_solver:
            self._new_solver()
        self._questions += 1
        self.work += 200 + len(self._graph.kinds) // 2  # for clauses, and to simulate once more
        encoding, solver, node = self._encoding, self._encoding.solver, window.leaves[0]
        differs = solver.add_xor(encoding.literal(2 * node), encoding.literal(literal))
        changed = {leaf: encoding.literal(2 * leaf) for leaf in window.leaves}
        changed[node] = -changed[node]
        encoding.add_gates(window.gates, changed)
        effects = [solver.add_xor(changed[x], encoding.literal(2 * x)) for x in window.roots]
        active = solver.new_variable()
        solver.add_clause([-active, *effects])
        before = solver.conflicts
        answer = solver.solve([differs, active], self._tuning.conflicts, self._deadline)
        self.work += 15 * (solver.conflicts - before)
        if answer:
            self._learn()
        solver.add_clause([-active])
        return answer

    def forget(self, window: Window) -> None:
        """Drop what is known of a window whose first leaf has been replaced."""
        for node in window.gates:
            self.simulation.words.pop(node, None)
        self._new_solver()

    def _learn(self) -> None:
        """Add the solver's solution to the patterns, and some that differ from it in one bit."""
        rng, variables, inputs = self._rng, self._encoding.variables, self._inputs
        added, kept = self._tuning.neighbours, self._tuning.cases
        used = [index for index, literal in enumerate(inputs) if literal >> 1 in variables]
        words = [rng.getrandbits(added) for _ in inputs]
        value = self._encoding.witness(inputs)
        for index in used:
            words[index] = (1 << added) - 1 if value >> index & 1 else 0
        for case in range(1, added if used else 0):
            words[rng.choice(used)] ^= 1 << case
        cases = self.simulation.cases
        old = [self.simulation.word(literal) for literal in inputs]
        if cases > self._tuning.most_cases:
            dropped = (cases - kept) // 2
            old = [word >> (kept + dropped) << kept | word % (1 << kept) for word in old]
            cases -= dropped
        joined = [new << cases | word for new, word in zip(words, old, strict=True)]
        self.simulation = Simulation(self._graph, inputs, joined, cases + added)

    def _new_solver(self) -> None:
        self._encoding.solver.close()
        self._encoding = Encoding(self._graph, "minisat")
        self._questions = 0
