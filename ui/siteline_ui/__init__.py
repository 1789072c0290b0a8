"""Private: what the dashboard's pages share."""
