"""Lower bounds on the least total travel that hold for sites anywhere, and not only at candidates."""
