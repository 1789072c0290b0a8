"""Loops around a whole search: for an objective that goes in rounds, and for which facilities to close."""
