"""Oracles with classical arguments, whose values are known when the program runs.

`split` parts the logic that reads only those from the rest, and `lookups` finds tables of classical
data in it. The rest is synthesized as usual, and `steering` takes the arguments off its qubits.
"""
