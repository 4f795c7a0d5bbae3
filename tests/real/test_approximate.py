"""`approximate` keeps its tolerance, judged by numpy on the network's own bits."""

import math
import random
import statistics
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import xag2qs as x
from xag2qs import Fixed, Int, UFixed, UInt, approximate
from xag2qs._logic.reals import Format
from xag2qs._real import series
from xag2qs._real.coefficients import rounded
from xag2qs._real.enclosure import enclose
from xag2qs._real.folding import Folding
from xag2qs._real.formula import formula_of
from xag2qs._real.measuring import Measurement
from xag2qs._real.network import network_of
from xag2qs._real.search import promising_designs
from xag2qs._real.target import Target


def traced(f, argument, result, **options):
    def function(t: argument) -> result:
        return approximate(f, t, result, **options)

    return x.from_function(function)


def scale_of(kind):
    return 2 ** getattr(kind, "_fraction", 0)


def greatest_error(net, f, argument, result, near=()):
    """On every input of a small domain. Else on random ones, and at all distances from some."""
    (bound,) = net.notes.error_bounds
    first, last = (int(end * scale_of(argument)) for end in bound.domain)
    last = min(last, argument._code_range()[1])  # The float may have been rounded up.
    codes, rng = range(first, last + 1), random.Random(1)
    if last - first > 5000:
        marks = [first, last, 0, *(int(mark * scale_of(argument)) for mark in near)]
        steps = [0, *(rng.getrandbits(bits) for bits in range(argument._width) for _ in range(4))]
        codes = [mark + side * step for mark in marks for side in (1, -1) for step in steps]
        codes = [code for code in codes if first <= code <= last]
        codes += [rng.randint(first, last) for _ in range(2000)]
    inputs = [sum((c >> i & 1) << k for k, c in enumerate(codes)) for i in range(argument._width)]
    outputs = net.simulate(inputs, (1 << len(codes)) - 1)
    found = np.array(
        [sum((word >> k & 1) << i for i, word in enumerate(outputs)) for k in range(len(codes))]
    )
    found -= (found >> result._width - 1 << result._width) * result._signed
    exact = [f(code / scale_of(argument)) for code in codes]
    return np.abs(found / scale_of(result) - exact).max()


def check(f, argument, result, method, near=(), **options):
    net = traced(f, argument, result, **options)
    (bound,) = net.notes.error_bounds
    assert bound.method == method
    assert bound.tolerance == options.get("error", 1 / scale_of(result))
    assert greatest_error(net, f, argument, result, near) <= bound.bound * (1 + 1e-9)
    assert bound.bound <= bound.tolerance
    return net


@pytest.mark.parametrize(
    ("f", "argument", "result", "options"),
    [
        (np.exp, Fixed[2, 10], UFixed[3, 12], {}),
        (np.sqrt, UInt[12], UFixed[6, 8], {}),
        (np.log2, UInt[12], UInt[4], {"error": 0.5, "domain": (1, 4096)}),
        (lambda t: 1 / t, Fixed[4, 8], Fixed[4, 12], {"error": 1e-3, "domain": (-7, -0.2)}),
        (lambda t: np.sin(2 * np.pi * t), UFixed[0, 12], Fixed[1, 14], {}),
        (lambda t: 1 / (1 + np.exp(-t)), Fixed[5, 7], UFixed[0, 12], {}),
        (lambda t: math.atan(t) if t > 0 else 0.0, Fixed[3, 7], UFixed[1, 10], {}),
        (np.abs, Int[8], UInt[8], {"error": 0}),
        (np.cos, UFixed[0, 8], Fixed[2, 8], {"domain": (0.5, 0.501)}),
    ],
)
def test_a_small_domain_is_tried_in_full(f, argument, result, options):
    check(f, argument, result, "exhaustive", **options)


@pytest.mark.parametrize(
    ("f", "argument", "result", "near"),
    [
        (np.sqrt, UFixed[0, 32], UFixed[0, 14], ()),
        (np.sqrt, UFixed[0, 70], UFixed[1, 8], ()),
        (np.tanh, Fixed[8, 22], Fixed[1, 14], ()),
        (lambda t: np.exp(-t * t), Fixed[7, 25], UFixed[1, 14], ()),
        (lambda t: np.cos(2 * np.pi * t), UFixed[0, 30], Fixed[1, 16], (0.25, 0.5, 0.75)),
        (lambda t: np.abs(t - 0.3), Fixed[2, 28], UFixed[2, 16], (0.3,)),
        (lambda t: np.where(t < 0.7, t * t, np.exp(-t)), UFixed[2, 26], UFixed[0, 12], (0.7,)),
        (lambda t: 1000 + t / 3, UFixed[0, 28], UFixed[10, 12], ()),
    ],
)
def test_a_large_domain_is_bounded_by_intervals(f, argument, result, near):
    check(f, argument, result, "interval arithmetic", near)


def test_a_spike_between_all_samples_is_found_by_the_intervals():
    def spike(t):
        return np.exp(-(((t - 0.31234) * 1e8) ** 2))

    check(spike, UFixed[0, 32], UFixed[1, 8], "interval arithmetic", (0.31234,))


def logistic(t):
    return 1 / (1 + math.exp(-t))


@pytest.mark.parametrize(
    "f",
    [
        math.erf,
        lambda t: logistic(4 * t),
        lambda t: math.log(1 + t, 2) if t < 0.3137 else max(0.25, 1 - t),
        statistics.NormalDist(0.5, 0.2).cdf,
    ],
)
def test_a_function_with_math_or_a_branch_is_bounded_by_intervals(f):
    check(f, UFixed[0, 28], UFixed[1, 8], "interval arithmetic", (0.3137,))


def test_the_domain_is_a_promise_unless_it_is_proved():
    (promise,) = traced(np.log, UInt[4], UInt[2], domain=(1, 9)).notes.assumptions
    assert [t for t in range(16) if promise.holds.evaluate(t)] == [*range(1, 9)]

    def guarded(t: UInt[4]) -> UInt[2]:
        return approximate(np.log, t, UInt[2], domain=(1, 16)) if t else 0

    assert not x.from_function(guarded).notes.assumptions


def test_an_argument_wholly_outside_the_domain_is_an_error():
    def function(t: UInt[4]) -> UInt[3]:
        return approximate(np.log, t + 20, UInt[3], domain=(1, 9))

    with pytest.raises(x.InputError, match="20 to 35, lies outside the domain from 1 to 8"):
        x.from_function(function)
    with pytest.raises(x.UsageError, match="outside the domain"):
        approximate(np.log, UInt[4](0), UInt[2], domain=(1, 9))


@settings(max_examples=12)
@given(st.randoms(use_true_random=True))
def test_random_functions_formats_and_domains(rng):
    slope, shift = rng.uniform(0.2, 3), rng.choice([0, rng.uniform(-1, 1)])
    outer = rng.choice([np.sin, np.cos, np.tanh, np.abs, np.cbrt, np.arctan])
    argument = rng.choice([Fixed, UFixed])[2, rng.choice([5, 9, 27])]
    result = Fixed[5, rng.randint(4, 12)]
    domain = rng.choice([(-2, 2), (rng.uniform(-2, 0.5), rng.uniform(1, 3))])
    error = rng.choice([1, 1.5, 20]) / scale_of(result)

    def f(t):
        return outer(slope * t + shift)

    net = traced(f, argument, result, error=error, domain=domain)
    assert greatest_error(net, f, argument, result, [-shift / slope]) <= error


def test_symmetry_and_straight_lines_save_ands():
    even = traced(lambda t: np.cos(6 * t), Fixed[1, 29], Fixed[2, 16])
    skewed = traced(lambda t: np.cos(6 * t + 0.1), Fixed[1, 29], Fixed[2, 16])
    assert even.and_count < skewed.and_count
    assert traced(lambda t: np.maximum(t, 0), Fixed[4, 26], UFixed[3, 16]).and_count < 100


def test_functions_that_differ_only_in_what_they_read_are_told_apart():
    for factor in (1, 2):
        for inner in (np.sin, math.sin):
            check(lambda t: inner(factor * t), UFixed[0, 6], Fixed[2, 6], "exhaustive")  # noqa: B023


def test_a_constant_gives_what_the_network_does():
    net = traced(np.exp, Fixed[2, 10], UFixed[3, 12])
    value = approximate(np.exp, Fixed[2, 10](-0.75), UFixed[3, 12])
    assert value.bits == net.evaluate(t=-768)["result"]


def test_the_bound_of_a_block_reaches_its_caller():
    @x.block
    def root(t: UInt[6]) -> UFixed[3, 3]:
        return approximate(np.sqrt, t, UFixed[3, 3])

    def twice(a: UInt[6], b: UInt[6]) -> UFixed[4, 3]:
        return root(a) + root(b)

    (bound,) = x.from_function(twice).notes.error_bounds
    assert (bound.file, bound.method, bound.inputs) == (__file__, "exhaustive", 64)


@pytest.mark.parametrize(
    ("f", "argument", "options", "message"),
    [
        (np.sin, UFixed[1, 15], {"error": 1e-6}, r"finer than Fixed\[4, 8\] allows: at x = 0\.\d"),
        (np.exp, UFixed[3, 13], {}, r"f is 2980\.\d+ at x = 7\.99\d+, which overflows Fixed"),
        (lambda t: 1 / t, Fixed[3, 13], {}, "pole at x = 0.0"),
        (lambda t: 1e-4 / (t - 0.3), UFixed[1, 31], {}, r"at x = 0\.(2999|3000)\d+, which overf"),
        (np.sqrt, Fixed[3, 13], {}, r"\(NaN\) at x = -4.0"),
        (math.log, Int[8], {}, r"\(NaN\) at x = -128"),
        (lambda t: np.sin(1e7 * t), UFixed[0, 32], {}, "would need a huge circuit"),
        (np.i0, UFixed[0, 28], {}, "no bound on the error can be proved"),
        (lambda t: math.exp(-(((t - 0.61) * 1e8) ** 2)), UFixed[0, 32], {}, "bound.* x = 0.6"),
        (np.sin, UFixed[1, 31], {"error": 2**-9 / 2}, "finer than"),
        (np.sin, UFixed[0, 8], {"domain": (3, 4)}, "holds no value of x"),
        (np.sin, UFixed[0, 8], {"domain": 1}, r"domain must be \(low, high\)"),
        (np.sin, UFixed[0, 8], {"error": -1}, "error must be a positive number"),
        (lambda t: "text", UFixed[0, 8], {}, "one real number for each input"),
        (3, UFixed[0, 8], {}, "needs a function first"),
    ],
)
def test_refusals(f, argument, options, message):
    with pytest.raises(x.InputError, match=message) as caught:
        traced(f, argument, Fixed[4, 8], **options)
    assert caught.value.file == __file__


@pytest.fixture(scope="module")
def design():
    target = Target(np.sin, 28, 0, 2**28 - 1, Format(18, 16, True), 2**-14)
    return promising_designs(Folding.of(target), target.scanned_codes, 3.5, 1)[0]


def test_intervals_find_one_wrong_coefficient(design):
    polynomials = rounded(design, design.horner).polynomials
    limit = 4 - design.horner.rounding_error
    assert enclose(formula_of(np.sin), design, polynomials, limit, None).distance <= limit
    polynomials[5, 1] += 4
    distance, suspects = enclose(formula_of(np.sin), design, polynomials, limit, None)
    assert distance == math.inf
    assert {code >> design.layout.grains[0] for code in suspects} == {5}


def test_measuring_finds_a_design_that_is_too_bold(design):
    inputs, target = range(0, 2**28, 2**14 + 1), design.folding.target
    assert not Measurement(network_of(design), target, inputs).failures
    assert Measurement(network_of(replace(design, boldness=16)), target, inputs).failures


@pytest.mark.parametrize("name", sorted(name for name in series._OPERATIONS if hasattr(np, name)))
def test_each_operation_on_intervals_agrees_with_numpy(name):
    function = getattr(np, name)
    others = {"where": (0.25, 2.0), "sinc": ()}.get(
        name, (0.3,) * (getattr(function, "nin", 1) - 1)
    )
    if name in ("bitwise_and", "bitwise_or", "invert"):
        formula = lambda t: function(t > 0, *[t < 1 for _ in others])  # noqa: E731
    else:
        formula = lambda t: function(t, *others)  # noqa: E731
    with series.working_with(100, 4), np.errstate(all="ignore"):
        for point in np.array([-1.7, -0.4, 0.7, 1.3]):
            value, slope = series.terms_of(
                series.evaluate(formula_of(formula), series.arb_series([float(point), 1])), 2
            )
            if np.isfinite(expected := float(formula(point))):
                change = float(formula(point + 1e-6)) - float(formula(point - 1e-6))
                assert float(value) == pytest.approx(expected)
                assert float(slope) == pytest.approx(change / 2e-6, rel=1e-5, abs=1e-7)
