"""Structures: each builds a network of springs and names its demands."""
