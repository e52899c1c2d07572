"""Measures of the intensity of shaking, at any angle."""
