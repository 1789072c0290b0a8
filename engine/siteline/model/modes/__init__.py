"""The modes of travel. A new one is a module with a `Mode` subclass and a line in `MODES`."""

from collections.abc import Mapping

from siteline.model.errors import InputError
from siteline.model.modes.base import Mode
from siteline.model.modes.bike import Bike
from siteline.model.modes.drive import Drive
from siteline.model.modes.on_streets import StreetMode
from siteline.model.modes.transit import Transit
from siteline.model.modes.walk import Walk

__all__ = ["MODES", "Mode", "StreetMode", "mode_named", "modes_taking", "street_modes"]

# The first is the one that a new extract is shown with.
MODES: Mapping[str, Mode] = {"walk": Walk(), "bike": Bike(), "drive": Drive(), "transit": Transit()}


def mode_named(name: str) -> Mode:
    if name not in MODES:
        raise InputError(f"There is no mode called '{name}'. Choose one of: {', '.join(MODES)} (--mode).")
    return MODES[name]


def street_modes() -> dict[str, StreetMode]:
    return {name: mode for name, mode in MODES.items() if isinstance(mode, StreetMode)}


def modes_taking(option: str) -> list[str]:
    return [name for name, mode in MODES.items() if option in mode.takes]
