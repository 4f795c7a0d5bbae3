"""Equal programs cost the same, and each rewrite on the way is proved."""

import pytest

import xag2qs
from benchmarks.workloads import spellings
from xag2qs import Bit, Int, UInt
from xag2qs._read.yosys.program import find_yosys
from xag2qs._words import factoring, swaps


def assert_proved(function, most_ands):
    oracle = xag2qs.compile(function, optimize=0)
    assert oracle.source.and_count <= most_ands
    checks = {check.name: check.coverage for check in xag2qs.verify(oracle).checks}
    assert checks["proof of the rewritten words"] == "proved"


def signed_order(a: Int[9], b: Int[9]) -> tuple[Int[9], Int[9]]:
    return (a if a <= b else b), max(a, b)


def difference_of_products(a: Int[6], b: UInt[6], c: Int[6]) -> Int[15]:
    return b * a - 2 * (a * c) + 1


def by_horner(a: UInt[8], b: UInt[8]) -> UInt[16]:
    total = 0
    for i in reversed(range(8)):
        total = 2 * total + a if b[i] else 2 * total
    return total


def by_partial_products(a: UInt[8], b: UInt[8]) -> UInt[16]:
    return sum((a[i] & b[j]) << i + j for i in range(8) for j in range(8))


def by_selected_rows(a: UInt[8], b: UInt[8]) -> UInt[16]:
    return sum(a << i for i in range(8) if b[i])


def multiplied_out(a: UInt[6], b: UInt[6], c: UInt[6], d: UInt[6]) -> UInt[14]:
    return a * c + a * d + b * c + b * d


def add_or_negate(minus: Bit, a: UInt[12], b: UInt[12]) -> UInt[12]:
    if minus:
        b = -b
    return UInt[12].wrap(a + b)


def unit(op: UInt[2], a: UInt[12], b: UInt[12]) -> UInt[12]:
    if op == 0:
        return UInt[12].wrap(a + b)
    if op == 1:
        return UInt[12].wrap(a - b)
    return a ^ b


def score(x: UInt[12]) -> UInt[6]:
    total = 0
    for i in range(12):
        if x[i]:
            total += 3
        elif x[(i + 1) % 12]:
            total += 1
    return total


@pytest.mark.parametrize(
    ("function", "most_ands"),
    [
        (by_horner, 87),
        (by_partial_products, 87),
        (by_selected_rows, 87),
        (multiplied_out, 81),
        (add_or_negate, 11),
        (unit, 27),
        (score, 34),
        (spellings.ordered, 64),
        (spellings.factored, 336),
        (signed_order, 18),
        (difference_of_products, 80),
    ],
)
def test_shared_comparisons_and_factors(function, most_ands):
    assert_proved(function, most_ands)


def test_a_wrong_swap_is_found(monkeypatch):
    comparison = swaps._comparison
    monkeypatch.setattr(swaps, "_comparison", lambda *given: (comparison(*given)[0], 0))
    with pytest.raises(xag2qs.VerificationError, match="rewritten words"):
        assert_proved(spellings.ordered, 64)


def test_a_factor_that_wraps_is_found(monkeypatch):
    monkeypatch.setattr(factoring, "interval_of", lambda _: (0, 0xFFFF))
    with pytest.raises(xag2qs.VerificationError, match="rewritten words"):
        assert_proved(spellings.factored, 336)


VERILOG = {
    "total = 0; for (i = 0; i < 8; i = i + 1) if (b[i]) total = total + (a << i);": 87,
    "total = 0; for (i = 0; i < 8; i = i + 1) total = total + (b[i] ? a << i : 0);": 87,
    "total = a + (op[0] ? -b : b);": 15,
    "case (op) 0: total = a * b; 1: total = b * c; default: total = c * a; endcase": 122,
}


@pytest.mark.parametrize(("body", "most_ands"), VERILOG.items())
def test_verilog_costs_what_python_does(body, most_ands, tmp_path):
    if not find_yosys():
        pytest.skip("needs Yosys")
    (path := tmp_path / "draft.v").write_text(
        "module draft(input [1:0] op, input [7:0] a, b, c, output reg [15:0] total);\n"
        f"integer i; always @* begin {body} end endmodule"
    )
    assert_proved(xag2qs.read(path), most_ands)
