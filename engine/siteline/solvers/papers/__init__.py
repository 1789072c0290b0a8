"""The five papers' solvers, and what only they use."""
