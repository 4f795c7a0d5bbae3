"""Running a small search, and checking its answers classically."""

from __future__ import annotations

import tempfile
from collections import Counter
from dataclasses import dataclass, field
from random import Random
from typing import Final, Literal, NamedTuple

from xag2qs._errors import LimitError
from xag2qs._estimate.iterations import success_probability
from xag2qs._estimate.search import matching_inputs
from xag2qs._files import write_folder
from xag2qs._logic.port_types import PortType
from xag2qs._qdk import decline_telemetry, in_own_process
from xag2qs._search.plan import Plan, iteration_steps
from xag2qs._search.project import FIND, search_files
from xag2qs._text import Cell, Document, counted, document_html

Simulator = Literal["qdk", "amplitudes"]

MOST_SIMULATED_BITS: Final = 24
# Terms of the state times steps. The QDK's simulator takes a few seconds for so many.
_MOST_QDK_WORK: Final = 100_000_000
_DESCRIPTIONS: Final = {
    "qdk": "the Q# program in the QDK's simulator",
    "amplitudes": "exact amplitudes, as the Q# program is too large for the QDK's simulator",
}


class Answer(NamedTuple):
    """An input that matches, as the bits of each port, and how many shots gave it."""

    values: dict[str, int]
    shots: int


@dataclass(frozen=True, kw_only=True)
class SearchResult:
    """What `shots` runs of a search found, the most frequent answer first.

    Each answer was checked on the source network. `misses` counts the shots that gave none.
    An answer's `values` are raw words, as `Xag.evaluate` takes them; `summary` has the numbers.
    """

    simulator: Simulator
    shots: int
    answers: tuple[Answer, ...]
    misses: int
    _types: dict[str, PortType] = field(repr=False)

    def summary(self) -> dict[str, object]:
        """All fields, as `--json` prints them. `ports` and `values` are as in `eval`."""
        answers = [
            {
                "ports": {name: hex(bits) for name, bits in values.items()},
                "values": {name: self._types[name].text(bits) for name, bits in values.items()},
                "shots": shots,
            }
            for values, shots in self.answers
        ]
        return {
            "simulator": self.simulator,
            "shots": self.shots,
            "answers": answers,
            "misses": self.misses,
        }

    def _repr_html_(self) -> str:
        return document_html(result_document(self))


def result_document(result: SearchResult) -> Document:
    document: Document = [f"{counted(result.shots, 'shot')} of {_DESCRIPTIONS[result.simulator]}:"]
    if not result.answers:
        return [*document, "No shot found a match."]
    rows: list[list[Cell]] = [
        [*(result._types[name].shown(bits) for name, bits in answer.values.items()), answer.shots]
        for answer in result.answers
    ]
    missed = f" {counted(result.misses, 'shot')} found none." if result.misses else ""
    table: list[list[Cell]] = [[*result.answers[0].values, "shots"], *rows]
    return [*document, table, f"Each answer was checked classically.{missed}"]


def check_simulated_size(bits: int) -> None:
    if bits > MOST_SIMULATED_BITS:
        raise LimitError(
            f"a search over {bits} bits is too large to simulate; "
            f"fix ports until at most {MOST_SIMULATED_BITS} bits are left"
        )


def simulate(plan: Plan, shots: int, seed: int) -> SearchResult:
    """Run the Q# where that is quick, and else draw results from their exact distribution."""
    check_simulated_size(plan.search_bits)
    amplitudes = _Amplitudes(plan, Random(seed))
    found = [amplitudes.find() for _ in range(shots)]
    simulator: Simulator = "amplitudes"
    if amplitudes.oracle_calls * iteration_steps(plan) << plan.search_bits <= _MOST_QDK_WORK:
        simulator = "qdk"
        found = in_own_process(_find_in_the_qdk, search_files(plan), shots, seed)
    answers = [
        Answer(
            {name: value >> bits.start & (1 << len(bits)) - 1 for name, bits, _ in plan.places()}, n
        )
        for value, n in Counter(found).most_common()
        if value is not None and plan.oracle.source.evaluate(value)
    ]
    misses = shots - sum(answer.shots for answer in answers)
    types = {place.name: place.type for place in plan.places()}
    return SearchResult(
        simulator=simulator, shots=shots, answers=tuple(answers), misses=misses, _types=types
    )


class _Amplitudes:
    """All matches share one amplitude and all other inputs another, so only their numbers count."""

    def __init__(self, plan: Plan, rng: Random) -> None:
        import numpy as np

        self.oracle_calls = 0
        self._schedule, self._size, self._rng = plan.schedule, 1 << plan.search_bits, rng
        table = matching_inputs(plan.oracle.network).to_bytes(-(-self._size // 8), "little")
        marks = np.unpackbits(np.frombuffer(table, np.uint8), bitorder="little")
        self._matches = np.flatnonzero(marks)

    def find(self) -> int | None:
        count = len(self._matches)
        for iterations in self._schedule:
            self.oracle_calls += iterations + 1
            if self._rng.random() < success_probability(self._size, count, iterations):
                return int(self._matches[self._rng.randrange(count)])
        return None


def _find_in_the_qdk(files: dict[str, str], shots: int, seed: int) -> list[int | None]:
    decline_telemetry()
    from qdk import Context, Result

    with tempfile.TemporaryDirectory() as folder:
        write_folder(folder, files)
        context = Context(project_root=folder)
    return [
        sum((bit == Result.One) << index for index, bit in enumerate(bits)) if bits else None
        for bits in context.run(FIND, shots, seed=seed % 2**32)
    ]
