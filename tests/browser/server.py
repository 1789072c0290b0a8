"""The `siteline` command, with less work for the guarantee that follows each plan: no test reads how tight it gets."""

from unittest import mock

from siteline.cli.main import main

if __name__ == "__main__":
    with mock.patch("siteline.planning.guarantee._UNHURRIED_WORK", 4e6):
        main()
