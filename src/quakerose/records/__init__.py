"""Accelerograms: reading, pairing, turning and resampling them."""
