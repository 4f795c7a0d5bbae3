"""Programs that use numpy give what numpy does on plain ints, or are refused."""

import runpy

import numpy as np
import pytest
from programs import refusal, saved

import xag2qs

PROGRAM = """import numpy as np
A, REALS = np.array([[1, 2, 0, 1], [0, 1, 3, 1]]), np.array([0.3, -0.7, 0.1, 0.45])
BYTES = np.array([200, 100, 7, 255], dtype=np.uint8)
def f(x: Array[Bit, 4], a: UInt[3]) -> Int[20]:
    v = np.array(x)
    return {}
"""


@pytest.mark.filterwarnings("ignore::RuntimeWarning", "error::UserWarning")
@pytest.mark.parametrize(
    "expression",
    [
        "(A @ np.array(x) <= np.array([2, 3])).all()",
        "np.any(A @ np.array(x) % 2 == 1)",
        "np.sum(v != np.roll(v, 1))",
        "np.count_nonzero(v[1:] > v[:-1])",
        "(~(v == 1)).sum() + 8 * (~v).sum()",
        "((v == 1) + (v == a)).sum()",
        "v @ v + (v + v[::-1]).max() + (v - v[::-1]).min()",
        "np.array_equal(v, [1, 0, 1, 0])",
        "(a * np.uint8(77)) >> 2",
        "np.int8(a) * np.int8(40) // 3",
        "np.uint8(a) - np.uint8(5) > 100",
        "(BYTES * a).sum()",
        "~BYTES[a & 3]",
        "int(BYTES[a & 3]) * 300",
        "(np.array(x, dtype=np.uint8) - 1).sum()",
        "(v.astype(np.uint8) << 7 << x[0]).sum()",
        "(v * 2**62 * 2 < 0).sum()",
        "(np.array(x, dtype=object) * 2**62 * 2 > 0).sum()",
        "(BYTES // v).sum() + (BYTES % v).sum()",
        "np.where(v == 1, BYTES, a).sum()",
        "np.clip(v * a, 1, 5).sum() + np.maximum(v, a).sum() + np.minimum(a, 3)",
        "np.bitwise_xor.reduce(v * BYTES)",
        "np.logical_and(v[:2], v[2:]).any()",
        "np.cumsum(v)[2] + v.cumsum()[-1] + np.diff(v)[1] + np.prod(v + 1)",
        "v.reshape(2, 2).all(axis=1).sum() + v.reshape(2, 2).T.sum(axis=0)[1]",
        "np.argmax(v * BYTES) + v.argmin() + np.sort(v * BYTES)[2]",
        "np.dot(A, x)[1] + A.dot(v)[0] + np.sum(x)",
        "np.dot([1.5, -2.25, 0.5, 1], x) < 0.5",
        "(v * 0.1 + 0.2 > 0.3).sum()",
        "np.mean(v[:3]) > 0.5",
        "np.float32(0.1) * a == np.float32(0.3)",
        "REALS[a & 3] * a > 0.9",
        "sum(v == 1) + sum(v.tolist())",
        "np.isin(v + a, [1, 4]).sum()",
        "(np.array([a < 3, a < 6]) + np.array([a < 1, a < 5])).sum()",
        "np.dot(REALS, v) > 0.52",
        "(A @ x <= np.array([2, 3])).all()",
        "(A.astype(np.uint8)[x[0]] * A[0] * 100).sum()",
        "(v == 1).all() if a > 2 else np.False_",
        "((v if a > 3 else A[0]) == 1).sum()",
        "BYTES[v + x[0]].sum()",
        "(~np.array([not b for b in x])).sum() + (7 & ~(BYTES > 9)[a & 3])",
        "isinstance(v[0], int) + 2 * isinstance(a * 0.5, float) + min(np.inf, a)",
        "round(np.sum(REALS * v) * 7.1)",
        "REALS @ x - 0.01 * a > 0.333",
    ],
)
def test_as_in_numpy(tmp_path, expression):
    path = saved(tmp_path, PROGRAM.format(expression))
    net, function = xag2qs.read(path), runpy.run_path(path)["f"]
    for code in range(128):
        with np.errstate(all="ignore"):
            expected = int(function([code >> place & 1 for place in range(4)], code >> 4))
        assert net.evaluate(code) == expected % 2**20, code


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        ("a * 100 & np.uint8(3)", "may not fit numpy's uint8"),
        ("np.array([a << 62]).sum()", "may not fit numpy's int64"),
        ("(np.uint8(200) if a else 0) + 100", "may be numpy's uint8 or of another type"),
        ("np.dot(REALS, v) >= 0.4", "may decide the result"),
        ("(REALS / v > 1).any()", "infinity"),
        ("np.sin(v).sum()", "approximate"),
    ],
)
def test_refusals_give_the_line_and_the_way_out(tmp_path, expression, message):
    error = refusal(tmp_path, PROGRAM.format(expression))
    assert message in str(error)
    assert error.line == 7
