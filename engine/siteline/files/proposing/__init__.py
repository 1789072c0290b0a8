"""Proposing what each of a heap of files is for, from evidence."""
