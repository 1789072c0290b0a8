"""The `siteline` command, with less time for the guarantee that follows each plan: no test reads how tight it gets."""

from unittest import mock

from siteline.cli.main import main

if __name__ == "__main__":
    with mock.patch("siteline_ui.panels.plan.solving._GUARANTEE_SECONDS", 1.0):
        main()
