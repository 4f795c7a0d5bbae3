// Adds a and the carry into b, modulo 16 (Cuccaro et al., quant-ph/0410184).
OPENQASM 3.0;
include "stdgates.inc";

gate majority c, y, x { cx x, y; cx x, c; ccx c, y, x; }
gate unmajority c, y, x { ccx c, y, x; cx x, c; cx c, y; }

qubit carry;
qubit[4] a;
qubit[4] b;

majority carry, b[0], a[0];
for int i in [1:3] { majority a[i - 1], b[i], a[i]; }
for int i in [3:-1:1] { unmajority a[i - 1], b[i], a[i]; }
unmajority carry, b[0], a[0];
