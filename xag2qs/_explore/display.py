"""A front as a table for people, and as HTML for a notebook."""

from __future__ import annotations

from base64 import b64encode
from typing import Final

from xag2qs._estimate.units import duration, qubit_seconds
from xag2qs._explore.front import Front, coordinates, gate_label, picture
from xag2qs._options import DEPTH_STRATEGIES
from xag2qs._text import Cell, Document, document_html

STOPS: Final = {
    "interrupt": "interrupted",
    "time_limit": "the time limit is up",
    "lost_worker": "a worker was lost, perhaps for lack of memory",
}


def table_rows(front: Front, cap_label: str) -> list[list[Cell]]:
    """The headings, then a row for each point."""
    rows: list[list[Cell]] = [
        ["qubits", "ancillas", gate_label(front.options), "T-depth", "CNOTs", cap_label]
    ]
    if front.machine:
        rows[0] += ["physical qubits", "run time", "qubit-seconds"]
    for point in front.points:
        cost, cap = point.cost, str(point.max_qubits or "none")
        gates = coordinates(point, front.options.and_gate)[1]
        rows.append([cost.qubits, cost.ancillas, gates, cost.t_depth, cost.cnot_count, cap])
        if physical := point.physical:
            times = duration(physical.runtime_ns), qubit_seconds(physical.volume)
            rows[-1] += [physical.qubits, *times]
        elif front.machine:
            rows[-1] += ["over budget", "", ""]
    if front.options.strategy in DEPTH_STRATEGIES:
        rows[0][3:5] = "depth", "Toffolis"
        for row, point in zip(rows[1:], front.points, strict=True):
            row[3:5] = point.cost.depth, point.cost.toffoli_count
    elif front.options.and_gate == "ccz":
        rows = [row[:3] + row[4:] for row in rows]
    return rows


def winner_note(ranked: Front, cap_label: str) -> list[str]:
    """Which point of a ranked front has the least physical cost."""
    point = ranked.points[0]
    assert point.physical
    qubits, gates = coordinates(point, ranked.options.and_gate)
    cap = f"{cap_label} {point.max_qubits}" if point.max_qubits else "no cap"
    return [
        f"The least physical cost has {qubits:,} qubits and {gates:,} {gate_label(ranked.options)} "
        f"({cap}): {point.physical.qubits:,} physical qubits for "
        f"{duration(point.physical.runtime_ns)}.",
        f"That is by qubits times run time, on {ranked.machine}.",
    ]


def front_html(front: Front) -> str:
    document: Document = [front.name, table_rows(front, "max_qubits")]
    if front.machine:
        document += winner_note(front, "max_qubits")
    if front.stopped_by:
        document.append(f"These are the points so far: {STOPS[front.stopped_by]}.")
    # As an image, since Jupyter strips inline SVG from a notebook that is not yet trusted.
    source = f"data:image/svg+xml;base64,{b64encode(picture(front, 'svg')).decode()}"
    about = f"{gate_label(front.options)} against qubits"
    return f'{document_html(document)}<img src="{source}" alt="{about}" style="max-width:100%"/>'
