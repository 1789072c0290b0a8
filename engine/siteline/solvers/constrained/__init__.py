"""Siting under a budget and a spacing. Begin at `siting.py`."""
