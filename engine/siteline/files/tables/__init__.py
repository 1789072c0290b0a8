"""Giving a table's cells a meaning: columns, numbers and places."""
