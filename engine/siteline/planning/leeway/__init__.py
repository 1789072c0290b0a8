"""Where else each new facility could stand, with the others held."""
