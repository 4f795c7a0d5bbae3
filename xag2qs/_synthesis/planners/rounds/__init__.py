"""Runs a cipher in place round by round, as it was written."""
