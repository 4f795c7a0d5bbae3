"""Runs a formula on residues in place, as a short sequence of operations on its registers."""
