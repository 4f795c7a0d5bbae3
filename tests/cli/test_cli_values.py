import pytest
from hypothesis import given
from hypothesis import strategies as st

from xag2qs import UsageError, Xag
from xag2qs._cli.values import parse_input
from xag2qs._logic.port_types import parse_value

NET = Xag()
NET.add_input("a", 4)
NET.add_input("b=c", 2)


@given(st.integers(min_value=0))
def test_every_notation_reads_back(value):
    texts = [f"{value}", f"0{value}", f"{value:_}", f"{value:#x}", f"{value:#X}", f"{value:#_b}"]
    assert {parse_value(text) for text in texts} == {value}


def test_decimal_values_may_be_of_any_width():
    assert parse_value("9" * 10_000) == 10**10_000 - 1


@pytest.mark.parametrize("text", ["", "-1", "0x", "0b2", "ff", "1.0", "1e3", "1__0", "²", "nan"])
def test_other_text_is_refused(text):
    with pytest.raises(UsageError, match="not an unsigned number"):
        parse_value(text)


@pytest.mark.parametrize("texts", [["0x25"], ["b=c=2", "a=5"], ["5", "0b10"]])
def test_first_port_takes_the_lowest_bits(texts):
    assert parse_input(texts, NET) == 0x25


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        (["64"], "needs 7 bits, but the input has 6"),
        (["9" * 5000], r"999\.\.\. needs 16610 bits"),
        (["a=16", "b=c=0"], "needs 5 bits, but port a has 4"),
        (["a=1"], "no value is given for b=c"),
        (["a=1", "a=1"], "given twice"),
        (["z=1"], "no input port 'z'; the ports are a, b=c"),
        (["a=1", "2"], "port=value for each"),
        (["1", "2", "3"], "port=value for each"),
    ],
)
def test_bad_inputs_are_explained(texts, message):
    with pytest.raises(UsageError, match=message):
        parse_input(texts, NET)


def test_a_port_takes_a_negative_value_in_twos_complement():
    assert parse_input(["a=-3", "b=c=-0x2"], NET) == 0b10_1101
    with pytest.raises(UsageError, match="-9 does not fit the 4 bits of port a"):
        parse_input(["a=-9", "b=c=0"], NET)
