"""Compile two oracles on a graph into `oracle/`, and run the search in `src/Main.qs` on them."""

from pathlib import Path

import qdk

import xag2qs
from xag2qs import Array, Bit, UInt

FOLDER = Path(__file__).resolve().parent
# Each edge has two vertices and a weight. A cut and its mirror image are the same, so the last
# vertex stays on side 0.
EDGES = [(0, 1, 3), (0, 2, 1), (1, 2, 2), (1, 3, 1), (2, 4, 3), (3, 4, 2), (3, 5, 3), (4, 6, 1)]
EDGES += [(5, 6, 2), (0, 6, 2), (2, 5, 1)]


def weight(sides: Array[Bit, 6]) -> UInt[5]:
    """The weight of the edges between the two sides."""
    side = [*sides, 0]
    return sum(each * (side[a] ^ side[b]) for a, b, each in EDGES)


def is_heavier(threshold: UInt[5], sides: Array[Bit, 6]) -> Bit:
    """Whether the cut weighs more than the threshold."""
    return weight(sides) > threshold


def main() -> None:
    mark = xag2qs.compile(is_heavier, kind="phase", classical=["threshold"])
    xag2qs.write_library([mark, xag2qs.compile(weight, kind="fresh")], FOLDER / "oracle")
    print(f"{mark.name}: {mark.cost.qubits} qubits, {mark.cost.t_count} T gates a call")

    context = qdk.Context(project_root=str(FOLDER))
    context.set_classical_seed(1)
    ((sides, found),) = context.run("Main.Main()", shots=1, seed=1)
    vertices = [vertex for vertex in range(6) if sides >> vertex & 1]
    print(f"Found a cut of weight {found}, between the vertices {vertices} and the others")


if __name__ == "__main__":
    main()
