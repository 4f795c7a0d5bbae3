"""A product with a traced power, whose tables the Q# computes."""

import pytest
import qdk

import xag2qs
from xag2qs import Mod, UInt
from xag2qs._words import residue_power
from xag2qs._words.row_sums import RowSum

N, K = 1_000_033, 123_457


def window(e: UInt[4], b: Mod[N]) -> Mod[N]:
    return b * Mod[N](K) ** e


@pytest.fixture(scope="module", autouse=True)
def formulas_for_short_words():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(residue_power, "_LEAST_WIDTH_FOR_FORMULAS", 20)
        patch.setattr(residue_power, "_WIDEST_REDUCED_BY_TABLES", 19)
        yield


@pytest.fixture(scope="module")
def oracle():
    return xag2qs.compile(window, kind="inplace", update=["b"])


def returns_to_zero(source, functor):
    """All exponents at once, so that a wrong phase shows too."""
    ends = [(N - 2) * pow(K, -e if functor else e, N) % N for e in range(16)]
    context = qdk.Context()
    context.eval(source)
    context.set_quantum_seed(1)
    return context.eval(f"""{{
        use (e, b) = (Qubit[4], Qubit[20]);
        ApplyXorInPlace({N - 2}, b);
        ApplyToEach(H, e);
        {functor} Window(e + b);
        for (value, end) in Std.Arrays.Enumerated({ends}) {{
            ApplyControlledOnInt(value, ApplyXorInPlace(end, _), e, b);
        }}
        ApplyToEach(H, e);
        let isZero = Std.Diagnostics.CheckAllZero(e + b);
        ResetAll(e + b);
        isZero
    }}""")


@pytest.mark.parametrize("functor", ["", "Adjoint"])
def test_the_qsharp_multiplies_with_no_phase(oracle, functor):
    assert "CreateRowSum(" in oracle.qsharp()
    assert returns_to_zero(oracle.qsharp(), functor)


def test_a_planted_phase_shows(oracle):
    source = oracle.qsharp().replace("add(entry, total);", "add(entry, total); Z(Tail(entry));")
    assert not returns_to_zero(source, "")


def test_the_qdk_confirms_the_counts(oracle):
    assert xag2qs.estimate(oracle, machine=None).ccz_count == oracle.cost.ccz_count > 0


def test_it_is_never_called_proved(oracle):
    report = xag2qs.verify(oracle)
    assert not report.proved
    assert (report.checks[-1].name, report.checks[-1].coverage) == ("look-ups", "not checked")


@pytest.mark.parametrize("suffix", [".kmx", ".ll", ".qasm"])
def test_no_other_output_leaves_the_tables_out(oracle, suffix, tmp_path):
    with pytest.raises(xag2qs.LimitError, match="too large to write out"):
        oracle.write(tmp_path / f"window{suffix}")


def test_the_check_follows_the_value_of_each_sum(monkeypatch):
    monkeypatch.setattr(RowSum, "_value", lambda self, x: 2)
    with pytest.raises(xag2qs.VerificationError):
        xag2qs.compile(window, kind="inplace", update=["b"])
