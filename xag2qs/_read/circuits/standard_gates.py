"""The gates that OpenQASM and Qiskit have in common, and what is built from them."""

from __future__ import annotations

import cmath
import re
from collections.abc import Callable, Sequence
from math import cos, pi, sin
from typing import Any, Final

from xag2qs._read.reversible import Gate

_TARGET_COUNTS: Final = {"x": 1, "z": 1, "h": 1, "swap": 2}
# The angles of U, and then a global phase.
_ROTATIONS: Final[dict[str, Callable[..., tuple[float, ...]]]] = {
    "u": lambda theta, phi, turn, phase=0: (theta, phi, turn, phase),
    "u2": lambda phi, turn: (pi / 2, phi, turn, 0),
    "p": lambda turn: (0, 0, turn, 0),
    "rx": lambda theta: (theta, -pi / 2, pi / 2, 0),
    "ry": lambda theta: (theta, 0, 0, 0),
    "rz": lambda turn: (0, 0, turn, -turn / 2),
    "y": lambda: (pi, pi / 2, pi / 2, 0),
    "s": lambda: (0, 0, pi / 2, 0),
    "sdg": lambda: (0, 0, -pi / 2, 0),
    "t": lambda: (0, 0, pi / 4, 0),
    "tdg": lambda: (0, 0, -pi / 4, 0),
    "sx": lambda: (pi / 2, -pi / 2, pi / 2, pi / 4),
    "sxdg": lambda: (-pi / 2, -pi / 2, pi / 2, -pi / 4),
}
_SYNONYMS: Final = {"u3": "u", "u1": "p", "phase": "p", "sqrtx": "sx", "not": "x"}
_MOST_SIMULATED_QUBITS: Final = 16


def standard_gate(
    text: str, angles: Sequence[float], line: int | None
) -> tuple[int, list[Gate]] | None:
    """The width and the body of a gate such as `ccx`, `c3x` or `cp`, if it has that many angles."""
    if text in ("id", "i", "gphase"):
        return int(text != "gphase"), [Gate("phase", [], [], line, text, [x]) for x in angles]
    match = re.fullmatch(r"(?:c([3-9])|(c*))(.*)", text.lower(), re.DOTALL)
    assert match
    count, name = int(match[1] or len(match[2])), _SYNONYMS.get(match[3], match[3])
    width = count + _TARGET_COUNTS.get(name, 1)
    gate = Gate(name, range(count, width), range(0, 2 * count, 2), line, text)
    if name in _TARGET_COUNTS and not angles:
        return width, [gate]
    try:
        return width, [gate._replace(name="u", angles=_ROTATIONS[name](*angles))]
    except (KeyError, TypeError):
        return None


def inverted(body: Sequence[Gate]) -> list[Gate]:
    def back(angles: Sequence[float]) -> list[float]:
        return [-angles[at] for at in ((0, 2, 1, 3) if len(angles) > 1 else range(len(angles)))]

    return [gate._replace(angles=back(gate.angles)) for gate in reversed(body)]


def recognised(body: list[Gate], width: int, line: int | None, text: str) -> list[Gate]:
    """One controlled X or Z in place of rotations that come to that, as in Qiskit's own `mcx`.

    Two unitaries that agree on a random state are equal.
    """
    if not 0 < width <= _MOST_SIMULATED_QUBITS or all(gate.name != "u" for gate in body):
        return body
    import numpy as np

    rng = np.random.default_rng(0)
    before = (1 + rng.permutation(2**width) / 2**width) * np.exp(7j * rng.random(2**width))
    after = _applied(body, before.reshape([2] * width).copy()).ravel()
    moved = np.flatnonzero(abs(abs(after) - abs(before)) > 1e-9).tolist()
    expected = before.copy()
    expected[moved] = before[moved[::-1]]
    phase = complex(after[0] / expected[0])
    changed = np.flatnonzero(abs(after - phase * expected) > 1e-9).tolist()
    if len(moved) == 2 and (moved[0] ^ moved[1]).bit_count() == 1 and not changed:
        name, place, target = "x", moved[1], width - (moved[0] ^ moved[1]).bit_length()
    elif not moved and len(changed) == 1 and abs(after + phase * before)[changed[0]] < 1e-9:
        name, place, target = "z", changed[0], width - changed[0].bit_length()
    else:
        return body
    controls = [2 * at + 1 - (place >> width - 1 - at & 1) for at in range(width) if at != target]
    gates = [Gate(name, [target], controls, line, text)]
    return gates + [Gate("phase", [], [], line, text, [cmath.phase(phase)])] * (
        abs(phase - 1) > 1e-9
    )


def _applied(body: Sequence[Gate], state: Any) -> Any:
    """The state has an axis for each line."""
    fixed = {"x": (pi, 0, pi, 0), "z": (0, 0, pi, 0), "h": (pi / 2, 0, pi, 0)}
    for name, targets, controls, _, _, angles in body:
        where = [slice(None)] * state.ndim
        for control in controls:
            where[control >> 1] = slice(1 - (control & 1), 2 - (control & 1))
        part = state[tuple(where)]
        if name == "phase":
            part *= cmath.exp(1j * angles[0])
        elif name == "swap":
            part[...] = part.swapaxes(*targets).copy()
        else:
            theta, phi, turn, phase = fixed.get(name, angles)
            part = part.swapaxes(0, targets[0])
            zero, one = part[0] * cmath.exp(1j * phase), part[1] * cmath.exp(1j * (phase + turn))
            part[0] = cos(theta / 2) * zero - sin(theta / 2) * one
            part[1] = (sin(theta / 2) * zero + cos(theta / 2) * one) * cmath.exp(1j * phi)
    return state
