"""Private: the code behind the `siteline` command, whose commands and flags are public."""
