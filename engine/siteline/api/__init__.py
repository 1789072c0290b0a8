"""Private home of the library's public functions."""
