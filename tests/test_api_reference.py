"""The API reference is current, and the docstrings behind it give arguments and errors."""

import inspect
import re
import runpy

import pytest
from support import ROOT

import xag2qs

FUNCTIONS = [name for name in xag2qs.__all__ if inspect.isfunction(getattr(xag2qs, name))]


def test_the_page_is_current():
    script = runpy.run_path(str(ROOT / "docs" / "make_api.py"))
    assert script["PAGE"].read_text("utf-8") == script["page"](), "run python docs/make_api.py"


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_docstring_gives_arguments_and_errors(name):
    function = getattr(xag2qs, name)
    text = inspect.getdoc(function)
    if re.search(r"those\s+of\s+`compile`", text):
        text += inspect.getdoc(xag2qs.compile)
    mentioned = re.findall(r"\w+", " ".join(re.findall(r"`([^`]*)`", text)))
    assert [each for each in inspect.signature(function).parameters if each not in mentioned] == []
    assert re.search(r"[Rr]aises\s+`\w*Error`", text)
