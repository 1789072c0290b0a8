"""The plan whose worst day is best, when one bridge is blocked or one facility is out. Begin at `search.py`."""
