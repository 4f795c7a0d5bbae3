"""A kept key: its round keys are held, made again, or run in place and then back."""

import pytest
from oracles import PRESENT, in_place, replay
from support import SAMPLES

import xag2qs
from xag2qs import Array, UInt, lookup, rotate_left
from xag2qs._synthesis.erasing.pipeline import join

Byte, Word = UInt[8], UInt[16]


def spn(key: UInt[12], x: UInt[12]) -> UInt[12]:
    """Rounds of S-boxes, with a key schedule that puts part of the key through one."""
    for number in range(6):
        x = xag2qs.concat(*(lookup(PRESENT, (x ^ key)[i : i + 4]) for i in (0, 4, 8)))
        x, key = rotate_left(x, 5), rotate_left(key, 7)
        key = xag2qs.concat(key[:8], lookup(PRESENT, key[8:])) ^ number
    return x ^ key


def feistel_schedule(key: UInt[16], x: UInt[8]) -> UInt[8]:
    def mixed(word):
        word = xag2qs.concat(lookup(PRESENT, word[:4]), lookup(PRESENT, word[4:]))
        return word ^ rotate_left(word, 3) ^ rotate_left(word, 5)

    older, newer = key[:8], key[8:]
    for number in range(6):
        older, newer = newer, older ^ mixed(newer ^ number)
        x = mixed(x ^ newer)
    return x


@pytest.mark.parametrize("cipher", [spn, feistel_schedule])
def test_a_key_schedule_with_sboxes_is_run_back(cipher):
    held = in_place(cipher, update=["x"]).cost
    narrow = in_place(cipher, update=["x"], max_qubits=24 + 12).cost
    assert held.qubits > 24 + 12
    assert narrow.toffoli_count <= 1.5 * held.toffoli_count


@pytest.mark.parametrize("plaintexts", [[0x5A3], [0x5A3, 0x0F1]])
def test_a_key_search_runs_in_place_from_fixed_plaintexts(plaintexts):
    net = xag2qs.from_function(spn)
    targets = [net.evaluate(key=0x9C4, x=x)["result"] for x in plaintexts]
    search = xag2qs.search_network(net, fixed={"x": plaintexts}, target=targets)
    oracle = xag2qs.compile(search, kind="phase", max_qubits=12 * (1 + len(plaintexts)) + 16)
    assert oracle.cost.toffoli_count <= 2 * oracle.network.and_count
    assert xag2qs.verify(oracle).proved


def xtea_like(key: Array[Byte, 4], x: Byte, y: Byte) -> tuple[Byte, Byte]:
    """Each round key is the sum of a constant and a word of the key."""
    for number in range(1, 13):
        round_key = Byte.wrap(key[number % 4] + 0x9D * number)
        x, y = y, Byte.wrap(x + (Byte.wrap(y + rotate_left(y, 3)) ^ round_key))
    return x, y


def test_round_keys_that_come_straight_from_the_key_are_made_again():
    held = in_place(xtea_like, update=["x", "y"]).cost
    capped = in_place(xtea_like, update=["x", "y"], max_qubits=48 + 28)
    assert held.qubits > 48 + 28
    assert capped.cost.toffoli_count <= 1.2 * held.toffoli_count
    assert xag2qs.verify(capped).proved


def test_a_key_schedule_that_is_not_run_back_is_caught(monkeypatch):
    def join_without_the_rewind(*arguments, in_order=True):
        pipeline, rest = join(*arguments, in_order=in_order)
        return pipeline if in_order else pipeline._replace(actions=[]), rest

    monkeypatch.setattr("xag2qs._synthesis.erasing.in_place.join", join_without_the_rewind)
    with pytest.raises(xag2qs.VerificationError, match="is not restored"):
        xag2qs.compile(spn, kind="inplace", update=["x"], max_qubits=24 + 12)


def lea_like(key: Array[Word, 2], x: Word, y: Word) -> tuple[Word, Word]:
    """Each word of the key takes a constant and a rotation in every round."""
    for number in range(1, 17):
        key = [
            rotate_left(Word.wrap(word + 0x9E37 * number * step), step)
            for word, step in zip(key, (1, 3), strict=True)
        ]
        x, y = y, rotate_left(Word.wrap((x ^ key[0]) + (y ^ key[1])), 5)
    return x, y


def test_a_schedule_of_sums_is_run_back():
    held = in_place(lea_like, update=["x", "y"]).cost
    capped = in_place(lea_like, update=["x", "y"], max_qubits=64 + 32).cost
    assert held.qubits > 400
    assert capped.toffoli_count <= 1.7 * held.toffoli_count


def test_the_optimiser_does_not_spoil_a_cipher_under_a_cap():
    net = xag2qs.from_function(lea_like)
    as_read = xag2qs.compile(net, strategy="narrow", optimize=0).cost
    oracle = xag2qs.compile(net, max_qubits=as_read.qubits)
    replay(oracle)
    assert xag2qs.optimize(net).and_count < net.and_count
    assert oracle.cost.toffoli_count <= as_read.toffoli_count


def speck_like(key: Array[Word, 3], x: Word, y: Word) -> tuple[Word, Word]:
    """All round keys are made before the first round."""
    round_keys, words = [key[0]], list(key[1:])
    for number in range(19):
        words.append(Word.wrap(round_keys[-1] + rotate_left(words[number], 9)) ^ number)
        round_keys.append(rotate_left(round_keys[-1], 2) ^ words[-1])
    for round_key in round_keys:
        x = Word.wrap(rotate_left(x, 9) + y) ^ round_key
        y = rotate_left(y, 2) ^ x
    return x, y


@pytest.mark.parametrize(
    ("options", "ports"), [({"kind": "inplace", "update": ["x", "y"]}, 80), ({"kind": "xor"}, 112)]
)
def test_round_keys_that_are_made_in_advance_wait_for_their_round(options, ports):
    oracle = xag2qs.compile(speck_like, max_qubits=ports + 20, **options)
    assert oracle.cost.toffoli_count <= 2 * oracle.network.and_count
    assert xag2qs.verify(oracle).proved


def test_round_keys_are_made_again_out_of_place_too():
    def rounds(key: Array[Word, 4], x: Word, y: Word) -> tuple[Word, Word]:
        for number in range(1, 25):
            round_key = Word.wrap(key[number % 4] + 0x9E37 * number)
            x, y = y, Word.wrap(x + (rotate_left(y, 3) ^ round_key))
        return x, y

    oracle = xag2qs.compile(rounds, max_qubits=128 + 45)
    assert oracle.cost.toffoli_count <= 2.3 * oracle.network.and_count
    assert xag2qs.verify(oracle).proved


def test_a_schedule_with_sboxes_waits_for_its_rounds_too():
    def cipher(key: UInt[20], x: Word) -> Word:
        round_keys = []
        for number in range(20):
            round_keys.append(key[4:])
            key = rotate_left(key, 7)
            key = xag2qs.concat(key[:16], lookup(PRESENT, key[16:])) ^ number
        for round_key in round_keys:
            boxes = (lookup(PRESENT, (x ^ round_key)[i : i + 4]) for i in range(0, 16, 4))
            x = rotate_left(xag2qs.concat(*boxes), 6)
        return x

    oracle = in_place(cipher, update=["x"], max_qubits=36 + 8)
    assert oracle.cost.toffoli_count <= 1.25 * oracle.network.and_count


def test_narrow_spends_its_work_on_running_a_long_schedule_back():
    net = xag2qs.read(f"{SAMPLES}/aes128.py:aes128")
    options = {"update": ["plaintext"], "strategy": "narrow", "check": False, "optimize": 0}
    assert xag2qs.compile(net, kind="inplace", **options).cost.qubits <= 280
