"""Guard the lists and objects that a traced value has chosen.

After `p = a if c else b`, Python's `p` is `a` or `b` itself, while ours is a new list. The two
differ only if one of the three changes while another is still in use, so that is refused.
"""

from __future__ import annotations

from typing import TypeVar

from xag2qs._errors import UsageError
from xag2qs._logic.xag import FALSE, TRUE
from xag2qs._python.blame import users_frames
from xag2qs._python.branches.state import reachable
from xag2qs._python.path_proofs import never, path_conditions
from xag2qs._python.session import Choice, Run, current_run

_Object = TypeVar("_Object")


def record_choice(stand_in: object, sources: list[tuple[int, object]]) -> None:
    run = current_run()
    run.choices[id(stand_in)] = Choice(stand_in, sources)
    run.chosen.update([id(stand_in)], (id(source) for _, source in sources))


def changing(x: _Object) -> _Object:
    """`x`, which is about to be changed in place."""
    run = current_run()
    if id(x) not in run.chosen:
        return x
    own = _origins(run, x)
    for other, _ in reachable(_variables()):
        if other is x or id(other) not in run.chosen:
            continue
        for key, condition in _origins(run, other).items():
            if key in own and not never(run.net.add_and(condition, own[key])):
                name = type(x).__name__
                raise UsageError(
                    f"a traced value decides whether this {name} is the same as another that is "
                    f"still in use, so it cannot change in place; build a new {name}, or choose "
                    "between copies, as in list(a) if c else list(b)"
                )
    if not path_conditions():
        run.chosen.remove(id(x))
    return x


def check_identity(x: object, other: object = None) -> None:
    """Refuse to tell `x` by its identity from `other`, or from any object, if the input decides."""
    run = current_run()
    if id(x) not in run.chosen or x is other:
        return
    if other is None:
        is_open = id(x) in run.choices and _is_equal_by_identity(x)
    else:
        is_open = not _origins(run, x).keys().isdisjoint(_origins(run, other))
    if is_open:
        raise UsageError(
            f"a traced value decides which {type(x).__name__} this is, so it has no identity; "
            "keep the condition or an index in a variable, and test that"
        )


def check_equality(a: object, b: object) -> None:
    """The same for `a == b`, which for many objects asks for their identity."""
    if b is not None and _is_equal_by_identity(a):
        check_identity(a, b)


def _is_equal_by_identity(x: object) -> bool:
    method: object = type(x).__eq__
    return method is object.__eq__


def _variables() -> list[object]:
    values: list[object] = []
    for frame in users_frames():
        values += frame.f_locals.values()
        values += (frame.f_globals.get(name) for name in frame.f_code.co_names)
    return values


def _origins(run: Run, x: object) -> dict[int, int]:
    """The ids of the objects that `x` may be in Python, each with the literal that says so."""
    origins = {id(x): TRUE}
    # A stand-in is made after its sources.
    for key, choice in reversed(run.choices.items()):
        if key in origins:
            reached = origins.pop(key)
            for condition, source in choice.sources:
                both = run.net.add_and(reached, condition)
                origins[id(source)] = run.net.add_or(origins.get(id(source), FALSE), both)
    return origins
