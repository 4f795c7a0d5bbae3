"""The word operations, a file for each, and the rewrites of networks that call them."""
