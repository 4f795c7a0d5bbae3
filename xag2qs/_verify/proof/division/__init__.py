"""Proves that the steps of a binary GCD make a division. It reads none of their builders."""
