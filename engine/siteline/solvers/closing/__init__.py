"""Private to the solvers: choosing which facilities close, and where new ones open in their place."""
