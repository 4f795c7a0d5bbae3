import pytest

from xag2qs._python import trace


@pytest.fixture
def unguarded(monkeypatch):
    """The check on plain values must not be what makes a program right, or what refuses it."""
    monkeypatch.setattr(trace, "find_difference", lambda *_: None)
