"""The web server round the pages: how it starts, and whom it lets in."""
