"""Whether a straight line stays on land."""
