"""An algebra that remembers its atoms, and so can prove identities among a few of them.

Circuits that run in place need that. They erase a wire through products that the network does not
have, and running backward they reach old values again by other ANDs.
"""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Sequence
from functools import partial
from typing import Final

from xag2qs._logic.xag import Xag
from xag2qs._replay.algebra import FINGERPRINT, Algebra, Polynomial, atom_of, split_product
from xag2qs._replay.functions import Callees, Fixed, Functions
from xag2qs._replay.watch import Watch
from xag2qs._verify.proof.atoms import Atoms
from xag2qs._verify.proof.multiplying_out import multiplies_out_to_zero
from xag2qs._verify.proof.neighbourhood import Neighbourhood
from xag2qs._verify.proof.selection import Product, products_around
from xag2qs._verify.proof.tables import Address, is_table

# Masks are as wide as the list of atoms, so memory is quadratic: about 1 GB at this size.
MOST_ATOMS: Final = 90_000
_RECENT_PRODUCTS: Final = 12
_COFACTORS: Final = 6  # that are remembered for each factor of a product


class TooManyAtomsError(Exception):
    pass


class _KeyRecorder(Algebra):
    def __init__(self) -> None:
        self.keys: set[int] = set()

    def product(self, a: int, b: int) -> int:
        linear, key, _, _ = split_product(a, b)
        self.keys.add(key)
        if len(self.keys) > MOST_ATOMS:
            raise TooManyAtomsError
        return linear ^ atom_of(key) if key else linear


class LocalAlgebra(Algebra):
    """`open_claims` gathers the parities that were not shown to be zero, with their causes."""

    def __init__(
        self,
        net: Xag,
        callees: Callees,
        watch: Watch,
        fixed: Fixed = (),
        knows_tables: bool = False,
    ) -> None:
        """If it `knows_tables`, functions of the address of a table get a normal form."""
        self.knows_tables = knows_tables
        self.atoms = Atoms()
        self.open_claims: dict[int, str] = {}
        self._variables: dict[bytes, range] = {}
        self._indices: dict[int, int] = {}  # the products that are atoms, by their keys
        self._equals: dict[int, int] = {}  # the products that were found to be parities
        self._proved: set[int] = set()
        self._recent: deque[Product] = deque(maxlen=_RECENT_PRODUCTS)
        self._cofactors = defaultdict[int, deque[int]](partial(deque, maxlen=_COFACTORS))
        self._nearby = Neighbourhood([], [])
        self._addresses: dict[tuple[int, ...], Address] = {}
        self._network_keys: set[int] = set()
        self._is_reading_network = knows_tables
        if knows_tables:  # An address must be known before the circuit multiplies its bits.
            Functions(net, self, callees, watch, fixed).outputs()
            self._is_reading_network = False
        else:
            recorder = _KeyRecorder()
            Functions(net, recorder, callees, watch, fixed).outputs()
            self._network_keys = recorder.keys

    def enter(self, block: Xag, arguments: Sequence[int]) -> None:
        if self._is_reading_network and is_table(block) and tuple(arguments) not in self._addresses:
            self._addresses[tuple(arguments)] = Address(arguments, self._plain_product)

    def variables(self, label: bytes, count: int) -> list[int]:
        if label not in self._variables or count > len(self._variables[label]):
            self._variables[label] = range(len(self.atoms), len(self.atoms) + count)
            for fingerprint in super().variables(label, count):
                self._add_atom(fingerprint, None)
        return [self.atoms.parity(index) for index in self._variables[label][:count]]

    def value_of(self, label: bytes, assignment: int) -> int:
        """Those variables as a number, out of a value for the inputs of `atoms.network`."""
        places = self._variables.get(label, range(0))
        earlier = sum(not atom.operands for atom in self.atoms[: places.start])
        return (assignment >> earlier) % (1 << len(places))

    def product(self, a: int, b: int) -> int:
        linear, key, a, b = split_product(a, b)
        if key in self._indices:
            self.atoms.repeat(self._indices[key])
        known = self._known_product(key, a, b)
        known = self._distributed_product(key, a, b) if known is None else known
        value = self._new_product(key, a, b) if known is None else known
        for factor, other in ((a, b), (b, a), (a ^ b, a)) if key else ():
            self._cofactors[factor & FINGERPRINT].append(other)
        self._recent.append(Product(value, a, b))
        return linear ^ value

    def add_product(self, polynomial: Polynomial, a: int, b: int) -> None:
        linear, key, a, b = split_product(a, b)
        known = self._known_product(key, a, b)
        polynomial.linear ^= linear if known is None else linear ^ known
        if known is None:
            polynomial.toggle(key, a, b)

    def claim_zero(self, polynomial: Polynomial, cause: str) -> None:
        fingerprint = polynomial.linear & FINGERPRINT
        for key in polynomial.products:
            fingerprint ^= atom_of(key)
        if not fingerprint or fingerprint in self._proved:
            return
        if self._shows_zero(polynomial):
            self._proved.add(fingerprint)
            return
        parity = polynomial.linear
        for key, (a, b) in polynomial.products.items():
            known = self._known_product(key, a, b)
            parity ^= self._product_atom(key, a, b) if known is None else known
        self.open_claims.setdefault(parity, cause)

    def _shows_zero(self, claim: Polynomial) -> bool:
        if self._nearby.shows_zero(claim) or multiplies_out_to_zero(claim, self.atoms):
            return True
        operands = [operand for pair in claim.products.values() for operand in pair]
        self._nearby = self._around(*operands, claim.linear)
        return self._nearby.shows_zero(claim)

    def _around(self, *roots: int) -> Neighbourhood:
        return Neighbourhood(products_around(self.atoms, roots, self._recent), roots)

    def _known_product(self, key: int, a: int, b: int) -> int | None:
        if not key:
            return 0
        if key in self._indices:
            return self.atoms.parity(self._indices[key])
        if key in self._equals:
            return self._equals[key]
        for address in reversed(self._addresses.values()):
            if (parity := address.product(a, b)) is not None:
                self._equals[key] = parity
                return parity
        if self._is_reading_network or key in self._network_keys:
            return self._product_atom(key, a, b)
        return None

    def _distributed_product(self, key: int, a: int, b: int) -> int | None:
        """p(d + w) = pd + pw, which is how a circuit works on a borrowed wire d."""
        for factor, other, linear in ((a, b, 0), (b, a, 0), (a ^ b, a, a)):
            for part in self._cofactors.get(factor & FINGERPRINT, ()):
                total = linear
                for each in (part, part ^ other):
                    offset, its_key, _, _ = split_product(factor, each)
                    if its_key in self._indices:
                        total ^= offset ^ self.atoms.parity(self._indices[its_key])
                    elif its_key in self._equals:
                        total ^= offset ^ self._equals[its_key]
                    else:
                        break
                else:
                    self._equals[key] = total
                    return total
        return None

    def _plain_product(self, a: int, b: int) -> int:
        linear, key, a, b = split_product(a, b)
        if key in self._indices:
            return linear ^ self.atoms.parity(self._indices[key])
        return linear ^ self._product_atom(key, a, b) if key else linear

    def _new_product(self, key: int, a: int, b: int) -> int:
        """A product that the network lacks becomes an atom only if nothing nearby adds up to it."""
        nearby = self._nearby
        expressible = nearby.product_table(a, b) is not None
        if not expressible or not nearby.has_ands_below(a, b):
            deeper = self._around(a, b)
            if not expressible or deeper.has_ands_below(a, b):
                nearby = self._nearby = deeper
        table = nearby.product_table(a, b)
        if table is not None and (parity := nearby.parity_with(table)) is not None:
            self._equals[key] = parity
            return parity
        atom = self._product_atom(key, a, b)
        if table is not None:
            nearby.add(atom, table)
        return atom

    def _product_atom(self, key: int, a: int, b: int) -> int:
        self._indices[key] = len(self.atoms)
        return self._add_atom(atom_of(key), (a, b))

    def _add_atom(self, fingerprint: int, operands: tuple[int, int] | None) -> int:
        if len(self.atoms) >= MOST_ATOMS:
            raise TooManyAtomsError
        return self.atoms.add(fingerprint, operands)
