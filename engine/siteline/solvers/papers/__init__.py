"""The five papers' solvers, and what only they use. docs/methods.md lists the papers, and where these depart."""
