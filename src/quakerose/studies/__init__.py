"""Kinds of study, one module each. Each returns one labelled dataset."""
