"""Free placement: making candidates, and moving sites off them."""
