"""`approximate`: a real function of a traced number, within a tolerance."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable
from fractions import Fraction
from inspect import isclass
from typing import Any, TypeVar

from xag2qs._errors import UsageError
from xag2qs._logic.reals import Format, decimal_text
from xag2qs._logic.xag import FALSE, TRUE
from xag2qs._python.blame import users_place
from xag2qs._python.exact import CONSTANTS
from xag2qs._python.fixed import Real, as_real
from xag2qs._python.path_proofs import never, outside
from xag2qs._python.promising import promise
from xag2qs._python.quotients import Quotient
from xag2qs._python.rewriting.runtime import adopt
from xag2qs._python.scalar import Scalar, check_network
from xag2qs._python.session import current_run
from xag2qs._python.word import Word

_Result = TypeVar("_Result", bound=Scalar)


def approximate(
    f: Callable[[Any], Any],
    x: Any,
    type: type[_Result],
    *,
    error: float | None = None,
    domain: tuple[float, float] | None = None,
) -> _Result:
    """A value of `type` within `error` of `f(x)`, for every `low <= x < high` in `domain`.

    `f` uses `math` or numpy, and `x` is a fixed-point number or an integer. `error`
    includes all rounding, and defaults to the result's last bit. `domain` defaults to the range of
    the type of `x`. That `x` lies in it is a promise, as with `assume`.

    It costs the ANDs of a table of coefficients and of a few truncated products.

    Raises `UsageError` if `f` is not finite on the domain, `type` cannot hold it within `error`,
    no bound on the error can be proved, or `x` is never in the domain.
    """
    from xag2qs._real.approximation import approximation_of
    from xag2qs._real.target import Target

    if not callable(f):
        raise UsageError("approximate needs a function first, such as np.sin or lambda t: t**0.5")
    if not (isclass(type) and issubclass(type, Real | Word) and type._width):
        name = getattr(type, "__name__", repr(type))
        raise UsageError(f"the result's type must be one such as Fixed[2, 16], not {name}")
    result = Format(type._width, getattr(type, "_fraction", 0), type._signed)
    argument, run = as_real(x)._as_term(), current_run()
    if isinstance(argument, Quotient):
        raise UsageError("a quotient needs a format first, as in Fixed[4, 12].round(a / b)")
    tolerance = math.ldexp(1, -result.fraction) if error is None else _tolerance(error)
    first, last = _inputs(x, argument._fraction, domain)
    _promise_domain(argument, first, last)
    target = Target(adopt(f), argument._fraction, first, last, result, tolerance)
    # A check on plain values can meet another format than the trace did. It is then passed over.
    made = approximation_of(target, only_known=run.is_check)
    value = argument._value
    bits = value.resized(made.network.input_count)
    if value.known:
        return type._from_literals(CONSTANTS, made.network.simulate(bits, 1))
    check_network(value, run.net)
    file, line = users_place()
    run.error_bounds.append(made.bound._replace(file=file, line=line))
    return type._from_literals(run.net, run.net.add_network(made.network, bits))


def _promise_domain(argument: Real, first: int, last: int) -> None:
    value = argument._value
    if not value.known:
        check_network(value, current_run().net)
    is_outside = outside(value, first, last)
    if is_outside == FALSE:
        return
    start, end = (decimal_text(code, argument._fraction) for code in (first, last))
    if never(is_outside ^ 1) and not never(TRUE):
        ends = dict.fromkeys(
            decimal_text(code, argument._fraction) for code in (value.low, value.high)
        )
        raise UsageError(
            f"x, which is {' to '.join(ends)}, lies outside the domain from {start} to {end} "
            "wherever this line is reached; change the domain"
        )
    promise(is_outside ^ 1, f"the argument of approximate is from {start} to {end}")


def _tolerance(error: Any) -> float:
    if not isinstance(error, numbers.Real) or not 0 <= float(error) < math.inf:
        raise UsageError(f"error must be a positive number, such as 1e-6, not {error!r}")
    return float(error)


def _inputs(x: object, fraction: int, domain: Any) -> tuple[int, int]:
    """The first and the last code in the domain."""
    has_type = isinstance(x, Scalar) and x._width
    low, high = x._code_range() if isinstance(x, Scalar) and has_type else (-math.inf, math.inf)
    if domain is not None:
        match domain:
            case (numbers.Real() as start, numbers.Real() as end) if start < end:
                first, stop = (_first_code_from(each, fraction) for each in (start, end))
            case _:
                raise UsageError(f"domain must be (low, high) with low < high, not {domain!r}")
        if max(low, first) > min(high, stop - 1):
            held = ""
            if has_type:
                ends = (decimal_text(int(code), fraction) for code in (low, high))
                held = f", which goes from {' to '.join(ends)}"
            raise UsageError(f"the domain {tuple(domain)} holds no value of x{held}")
        low, high = max(low, first), min(high, stop - 1)
    if -math.inf in (low, -high):
        raise UsageError("x has no type that bounds it, so give a finite domain=(low, high)")
    return int(low), int(high)


def _first_code_from(end: Any, fraction: int) -> float:
    if abs(end) == math.inf:
        return float(end)
    number = Fraction(end) if isinstance(end, numbers.Rational) else Fraction(float(end))
    return math.ceil(number * (1 << fraction))
