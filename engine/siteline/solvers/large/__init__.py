"""Demand that is too large to measure against every candidate: the searches that end on all of it."""
