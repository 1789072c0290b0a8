"""Bounds that hold for sites anywhere, on the least total travel."""
