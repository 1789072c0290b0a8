"""Choosing among a finite set of sites, from a matrix alone. Nothing here knows about maps."""
