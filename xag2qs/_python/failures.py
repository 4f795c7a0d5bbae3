"""Operations on traced values that Python would fail on, for some inputs."""

from __future__ import annotations

from xag2qs._python.promising import promise


def may_fail(literal: int, exception_type: type[Exception], text: str) -> None:
    """Python raises `exception_type` here where `literal` is true. `text` states the opposite."""
    promise(literal ^ 1, text)
