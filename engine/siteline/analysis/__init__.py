"""Private: scoring, checking and comparing plans."""
