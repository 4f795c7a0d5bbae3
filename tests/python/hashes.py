"""Hashes as they are written for Python's bytes, with a typed function for each."""

import math
import struct

from xag2qs import Array, UInt

MASK32, MASK64 = 2**32 - 1, 2**64 - 1


def fnv1a(data):
    if not isinstance(data, (bytes, bytearray)):
        raise TypeError(f"expected bytes, not {type(data).__name__}")
    h = 0x811C9DC5
    for byte in data:
        h = ((h ^ byte) * 0x01000193) & MASK32
    return h


def crc32(data):
    crc = MASK32
    for byte in bytearray(data):
        crc ^= byte
        for _ in range(8):
            crc = (crc >> 1) ^ 0xEDB88320 if crc & 1 else crc >> 1
    return crc ^ MASK32


def murmur3(data, seed=0):
    def scramble(k):
        k = (k * 0xCC9E2D51) & MASK32
        return (((k << 15) | (k >> 17)) * 0x1B873593) & MASK32

    h, whole = seed, len(data) // 4 * 4
    for start in range(0, whole, 4):
        h ^= scramble(struct.unpack_from("<I", data, start)[0])
        h = (((h << 13) | (h >> 19)) * 5 + 0xE6546B64) & MASK32
    h ^= scramble(int.from_bytes(data[whole:].ljust(4, b"\0"), "little")) ^ len(data)
    h = ((h ^ h >> 16) * 0x85EBCA6B) & MASK32
    h = ((h ^ h >> 13) * 0xC2B2AE35) & MASK32
    return h ^ h >> 16


def siphash(key, data):
    def turn(x, n):
        return ((x << n) | (x >> 64 - n)) & MASK64

    def rounds(count):
        for _ in range(count):
            for a, b, c, d, m, n in ((0, 1, 2, 3, 13, 16), (2, 1, 0, 3, 17, 21)):
                v[a], v[c] = (v[a] + v[b]) & MASK64, (v[c] + v[d]) & MASK64
                v[b], v[d] = turn(v[b], m) ^ v[a], turn(v[d], n) ^ v[c]
                v[a] = turn(v[a], 32)

    start = struct.unpack(">4Q", b"somepseudorandomlygeneratedbytes")
    v = [x ^ k for x, k in zip(start, struct.Struct("<QQ").unpack(key) * 2, strict=True)]
    padded = b"".join([data, b"\0" * (7 - len(data) % 8), bytes([len(data) & 255])])
    for (word,) in struct.iter_unpack("<Q", padded):
        v[3] ^= word
        rounds(2)
        v[0] ^= word
    v[2] ^= 0xFF
    rounds(4)
    return v[0] ^ v[1] ^ v[2] ^ v[3]


SHIFTS = [(7, 12, 17, 22), (5, 9, 14, 20), (4, 11, 16, 23), (6, 10, 15, 21)]
SINES = [int(abs(math.sin(i + 1)) * 2**32) for i in range(64)]


def md5(data):
    message = bytearray(data)
    message.append(0x80)
    while len(message) % 64 != 56:
        message.append(0)
    message += struct.pack("<Q", 8 * len(data))
    state = (0x67452301, 0xEFCDAB89, 0x98BADCFE, 0x10325476)
    for start in range(0, len(message), 64):
        words = struct.unpack("<16I", message[start : start + 64])
        a, b, c, d = state
        for i in range(64):
            if i < 16:
                f, g = (b & c) | (~b & d), i
            elif i < 32:
                f, g = (d & b) | (~d & c), 5 * i + 1
            elif i < 48:
                f, g = b ^ c ^ d, 3 * i + 5
            else:
                f, g = c ^ (b | ~d), 7 * i
            f, n = (f + a + SINES[i] + words[g % 16]) & MASK32, SHIFTS[i // 16][i % 4]
            a, d, c, b = d, c, b, (b + ((f << n) | (f >> 32 - n))) & MASK32
        state = [(x + y) & MASK32 for x, y in zip(state, (a, b, c, d), strict=True)]
    return struct.pack("<4I", *state)


def of_fnv1a(data: Array[UInt[8], 5]) -> UInt[32]:
    return fnv1a(bytes(data))


def of_crc32(data: Array[UInt[8], 5]) -> UInt[32]:
    return crc32(data)


def of_murmur3(data: Array[UInt[8], 5]) -> UInt[32]:
    return murmur3(bytes(data))


def of_siphash(data: Array[UInt[8], 5]) -> UInt[64]:
    return siphash(bytes(range(16)), bytes(data))


def of_md5(data: Array[UInt[8], 5]) -> Array[UInt[8], 16]:
    return md5(bytes(data))
