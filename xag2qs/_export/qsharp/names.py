"""Turn any text into a Q# identifier that clashes with nothing."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable

# The name is also a file name, which file systems limit.
_LONGEST = 100

_KEYWORDS = """
    _ Adj Adjoint Controlled Ctl One PauliI PauliX PauliY PauliZ Zero adjoint and apply as auto
    body borrow break continue controlled distribute elif else export fail false fixup for function
    if import in internal intrinsic invert is let mutable namespace new newtype not open operation
    or parallel repeat return self set struct true until use while within
    BigInt Bool Double Int Pauli Qubit Range Result String Unit Complex
"""
# What every Q# file sees without an import. An oracle of such a name would hide it from its user.
_PRELUDE = """
    AND CCNOT CNOT CX CY CZ Exp Fst H I IsResetZ Length M MResetEachZ MResetX MResetY MResetZ
    MResetZChecked Measure MeasureAllZ MeasureEachZ MeasureInteger MeasureBigInt Message R R1
    R1Frac RFrac Relabel Repeated Reset ResetAll Rx Rxx Ry Ryy Rz Rzz S SWAP SX Snd T X Y Z
    IsLossResult SwapReverseRegister ApplyCNOTChain ApplyControlledOnBitString
    ApplyControlledOnInt ApplyOperationPowerA ApplyOperationPowerCA ApplyP ApplyPauli
    ApplyPauliFromBitString ApplyPauliFromInt ApplyQFT ApplyQPE ApplyToEach ApplyToEachA
    ApplyToEachC ApplyToEachCA ApplyUnitary ApplyXorInPlace ApplyXorInPlaceL MapPauliAxis
    ConfigValue IsRangeEmpty RangeEnd RangeReverse RangeStart RangeStep
"""
_NAMESPACES = "Main Microsoft OracleRuntime Oracles QIR Std"
_RUNTIME = """
    AddParity AddToEach ApplyControlledInPlace ApplyControlledPhase ApplyControlledXor
    ApplyTwoCnots ApplyUnitaryStep ApplyWithControl CheckLength CnotEach CreateRowSum MeasureOut
    RunTable RunTableWithCalls RunUnitaryTable RunUnitaryTableWithCalls UnitaryAND WithOneControl
"""
_RESERVED = frozenset(f"{_KEYWORDS} {_PRELUDE} {_NAMESPACES} {_RUNTIME}".split())


def is_valid_operation_name(name: str) -> bool:
    """Whether generated code can use this name as it stands."""
    return (
        re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name) is not None
        and len(name) <= _LONGEST
        and name not in _RESERVED
    )


def operation_name(text: str) -> str:
    """A valid name in Q#'s style: `aes-sbox` gives `AesSbox`, and `S` gives `SOracle`.

    Numbers stay apart: `speck32_64` gives `Speck32_64`.
    """
    return _pascal_case(text, "Oracle")


def joined_name(name: str) -> str | None:
    """`Speck3264` for `Speck32_64`: the name with its numbers run together, if that differs.

    Programs were written against that spelling, so generated code keeps it as an alias.
    """
    joined = name.replace("_", "")
    return joined if joined != name == operation_name(name) else None


def block_name(text: str) -> str:
    """Like `operation_name`, for a block: `S` gives `SBlock`."""
    return _pascal_case(text, "Block")


def parameter_names(texts: Iterable[str], operation: str) -> list[str]:
    """A different identifier for each port, none of which hides what `operation` needs."""
    scope = Scope([operation, f"{operation}Ports"])
    return [scope.claim(text) for text in texts]


class Scope:
    """The names in use at some place in the code, which hands out others."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self._taken = set(taken)
        self._last_number: dict[str, int] = {}

    def __contains__(self, name: str) -> bool:
        return name in self._taken or name in _RESERVED

    def inner(self) -> Scope:
        """A scope that sees these names, and keeps its own to itself."""
        return Scope(self._taken)

    def claim(self, text: str) -> str:
        """A new identifier that is as like `text` as it can be."""
        stem = "_".join(_words(text))[:_LONGEST]
        if not stem[:1].isalpha():
            stem = f"port{stem}"
        name = stem
        while name in self:
            self._last_number[stem] = self._last_number.get(stem, 0) + 1
            name = f"{stem}_{self._last_number[stem]}"
        self._taken.add(name)
        return name

    def claim_numbered(self, stem: str) -> str:
        """A new identifier that stays new with any number after it."""
        stems = {name.rstrip("0123456789") for name in self._taken}
        while stem in stems:
            stem += "_"
        self._taken.add(stem)
        return stem


def _pascal_case(text: str, noun: str) -> str:
    spaced = " ".join(word[0].upper() + word[1:] for word in _words(text))
    name = re.sub(r"(?<=[0-9]) (?=[0-9])", "_", spaced).replace(" ", "")
    if not name[:1].isalpha():
        name = noun + name
    name = name[:_LONGEST]
    return name + noun if name in _RESERVED else name


def _words(text: str) -> list[str]:
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text)
        text = "".join(c for c in letters if not unicodedata.combining(c))
    return re.findall(r"[A-Za-z0-9]+", text)
