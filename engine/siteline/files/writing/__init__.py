"""Writing tables and shapes so that users' text stays text."""
