import xag2qs
from xag2qs import Mod


def quotient(a: Mod[8191], b: Mod[8191]) -> Mod[8191]:
    return b / a


def test_the_picture_of_an_approximate_circuit_says_so():
    oracle = xag2qs.compile(quotient, kind="inplace", update=["b"], failure_rate=0.5)
    assert "It is approximate, and may fail on a share of 0.5" in xag2qs.draw(oracle)
