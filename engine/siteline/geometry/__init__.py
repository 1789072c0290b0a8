"""Private: projection, obstacles, bridges and land, in local metres."""
