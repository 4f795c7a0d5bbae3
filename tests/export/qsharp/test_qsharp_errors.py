import pytest
import qdk
from qdk.qsharp import QSharpError

from xag2qs._export.qsharp.session import first_line

LONG = "a matrix that is too long for one line " * 3 + "x"


@pytest.mark.parametrize(
    ("code", "gist"),
    [
        ("Box(x)", "name error: `Box` not found"),
        ("let x = 1 +;", "syntax error: expected expression, found `;`"),
        ('function F() : Unit { fail "bad x" } F()', "program failed: bad x"),
        (f'fail "{LONG}";', f"runtime error: program failed: {LONG}"),
    ],
)
def test_the_gist_of_an_error_is_whole(code, gist):
    with pytest.raises(QSharpError) as caught:
        qdk.Context().eval(code)
    assert first_line(caught.value) == gist


@pytest.mark.parametrize(
    ("text", "gist"),
    [
        ("Code\n\n  × name error\n  ╰─▶ `x` not found\n   ╭─[a:1:1]", "name error: `x` not found"),
        ("no such index\nmore", "no such index"),
        ("", ""),
    ],
)
def test_other_forms_of_error(text, gist):
    assert first_line(Exception(text)) == gist
