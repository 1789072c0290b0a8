"""What a scenario's raster of heights means for one way to travel."""

from siteline.model.elevation import ELEVATION
from siteline.model.notices import Notice, Remedy, note
from siteline.model.travel import MATRIX, MODES, Travel
from siteline.scenarios.scenario import Scenario, elevation_of, possible_modes, true_travel


def elevation_notes(scenario: Scenario, travel: Travel) -> list[Notice]:
    """How it was read, if it counts; and why it does not, if so."""
    if (elevation := elevation_of(scenario)) is None:
        return []
    if travel.feels_hills:
        return list(elevation.notes)
    counts_in_true_cost, remedies = true_travel(scenario, travel).feels_hills, []
    if counts_in_true_cost:
        why = "this distance is covered at one even speed. Hills count in the true cost only"
    elif travel.distance == MATRIX:
        why = "the trips are those of your matrix"
    elif travel.mode and not MODES[travel.mode].on_hills:
        why = f"hills do not change a trip {MODES[travel.mode].phrase}"
    elif "walk" in possible_modes(scenario):
        why, remedies = "hills change minutes, and not km. Choose a mode", [Remedy("mode", "walk", "Measure on foot")]
    else:
        why, remedies = "hills count along streets, on foot and by bike. Give streets and a mode", []
    unused = note("heights_unused", f"The heights of {elevation.source} are unused: {why}.", *remedies)
    return [*(elevation.notes if counts_in_true_cost else ()), unused.for_role(ELEVATION)]
