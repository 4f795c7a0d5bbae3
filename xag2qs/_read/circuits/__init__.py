"""The formats of reversible circuits. Each feeds the builder in `_read/reversible.py`."""
