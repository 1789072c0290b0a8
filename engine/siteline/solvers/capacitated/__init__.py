"""Choosing sites and sending demand to them when facilities can fill up. From a matrix alone."""
