"""Runs to batches, and batches to workers."""
