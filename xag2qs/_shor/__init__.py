"""Shor's algorithm: compiled arithmetic, between look-ups of tables that the Q# computes."""
