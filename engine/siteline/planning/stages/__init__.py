"""The order in which to open a plan's new facilities."""
