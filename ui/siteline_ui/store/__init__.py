"""Saving each visitor's projects as they change, so that they outlive the server."""
