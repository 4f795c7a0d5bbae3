"""Finds the word operations in a netlist, and calls them in place of its gates."""
