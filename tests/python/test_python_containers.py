"""Bytes, `struct`, sets and ranges with traced items, against plain Python."""

import hashlib
import zlib
from random import Random

import hashes
import pytest
from programs import assert_as_in_python, program, refusal, traced

import xag2qs

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.mark.parametrize(
    ("name", "reference"),
    [
        ("fnv1a", hashes.fnv1a),
        ("crc32", zlib.crc32),
        ("murmur3", hashes.murmur3),
        ("siphash", lambda data: hashes.siphash(bytes(range(16)), data)),
        ("md5", lambda data: int.from_bytes(hashlib.md5(data).digest(), "little")),
    ],
)
def test_hashes_compile_as_they_are_written_for_bytes(name, reference):
    net = xag2qs.from_function(getattr(hashes, f"of_{name}"))
    for data in (b"hello", bytes(5), Random(0).randbytes(5)):
        assert net.evaluate(int.from_bytes(data, "little")) == reference(data)


@pytest.mark.parametrize(
    "body",
    [
        "s = bytearray(4)\ns[a & 3] = b\ns[:2] = s[1:3]\ns.reverse()\nreturn s[2] + 8 * sum(s)",
        "s = bytearray(b'ab')\nif a > b:\n    s[0] ^= b\nreturn (s == b'ab') + 2 * (b'x' + s)[1]",
        "s = b'ab' if a else bytes([b, 1])\nreturn s[0] + (s * 2)[3] + isinstance(s, bytes)",
        "s = bytes([a, b, 3])\nreturn s.startswith(b'\\1\\2') + 2 * s.endswith(b'\\4\\3')",
        "s = bytes([a, b, 3])\nreturn (b'\\2\\3' in s) + 2 * (5 in s) + 4 * (s < b'\\3\\1')",
        "s = bytes([a, b])\nreturn s.count(1) + 4 * ord(s[1:]) + 32 * s.rjust(3, b'\\7')[0]",
        "return len(bytearray(b'abc').hex()) + bytearray('é', 'utf-8')[a & 1]",
        "return sum(struct.unpack('>hxb?', struct.pack('<bHbB', a - b, 999 * a, -b, b)))",
        "return struct.unpack('@B2sI', struct.pack('@B2sI', 1, bytes([a]), b))[1][0]",
        "s = bytearray(4)\nstruct.pack_into('>H', s, -3, a * 99)\nreturn s[1] + s[2]",
        "return len(set([a, b, 3, a & 3])) + 8 * len({a, b}) + 32 * len({x % 3 for x in (a, b)})",
        "return (set([a, b]) == {1, 2}) + 2 * ({a, 1} <= {b, 1, 5}) + 4 * (3 in {a, b} | {1})",
        "s = set()\nfor x in (1, a, b):\n  if x in s:\n    return 0\n  s.add(x)\nreturn len(s)",
        "s = bytearray(2)\n__import__('io').BytesIO(b'12').readinto(s)\nreturn int(s) + s[a & 1]",
        "return len(frozenset([(a & 1, b & 1), (0, 1), (b & 1, 1)]))",
        "return (a in range(b)) + 2 * (a in range(7, b, -2))",
        "return a in range(-(10**30), 10**30, 3)",
    ],
)
@pytest.mark.usefixtures("unguarded")
def test_as_in_python(tmp_path, body):
    assert_as_in_python(tmp_path, program(body, "import struct\n"))


def test_a_range_may_be_huge_also_in_the_check(tmp_path):
    text = "def f(a: UInt[64]) -> Bit: return a[:60] in range(5, 2**59, 7)"
    assert [traced(tmp_path, text).evaluate(a) for a in (5 + 7 * 2**50, 7 * 2**50)] == [1, 0]


@pytest.mark.parametrize(
    ("body", "advice"),
    [
        ("s = bytearray(1); s[0] = a * 99; return 0", "does not fit UInt[8]"),
        ("return struct.pack('B', a - b)[0]", "does not fit UInt[8]"),
        ("return struct.pack('f', a)[0]", "use an integer's"),
        ("return struct.unpack('I', bytes([a]))[0]", "4 bytes"),
        ("return len(bytes([a]).hex())", "no digits"),
        ("s = t = set(); s.add(a); return len(t)", "in a list"),
        ("return __import__('zlib').crc32(bytes([a])) & 1", "in Python"),
        ("return sum({a, b})", "keep a list"),
    ],
)
def test_refusals(tmp_path, body, advice):
    error = refusal(tmp_path, program(body, "import struct\n"))
    assert (error.line, advice in error.cause) == (4, True)
