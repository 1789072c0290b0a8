"""Weighing each file's clues against the other files and what is there already. The files' order plays no part."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

from siteline.files.proposing.clues import Clue, names_most_columns
from siteline.files.proposing.evidence import NO_PLACES, OSM_PLACES, RASTER, SAVED, TABLE, Evidence
from siteline.files.proposing.words import AREA, DECISIVE, ENOUGH, LEAD, SLIGHT, STRONG, WEAK
from siteline.files.reading.formats import open_source
from siteline.files.source import Choices, Source
from siteline.files.tables.joins import likely_pairing
from siteline.model.elevation import ELEVATION
from siteline.model.errors import InputError
from siteline.model.layer import OSM
from siteline.model.modes.transit import GTFS
from siteline.model.roles import GIVEN_ROLES, SITE_ROLES
from siteline.model.travel import MATRIX

_OTHER_ROLES = {
    OSM: "OpenStreetMap extract", GTFS: "Timetable", ELEVATION: "Heights, for hills", MATRIX: "Travel matrix",
    TABLE: "Table to join to boundaries", AREA: "Area to cut to", SAVED: "Saved work",
}  # fmt: skip
# What is offered where a file gives no clue, the commonest first.
_USUAL = {
    "points": ("demand", "existing", "candidates"), "lines": ("streets", "obstacles", "bridges"),
    "polygons": ("demand", "obstacles", "no_build"), RASTER: ("demand", ELEVATION),
    NO_PLACES: (MATRIX, TABLE, "demand", "existing", "candidates"), OSM_PLACES: SITE_ROLES,
}  # fmt: skip
_MOST_OFFERED = 4  # as many as a question has buttons for
_JOINS: "WeakKeyDictionary[Evidence, WeakKeyDictionary[Evidence, bool]]" = WeakKeyDictionary()


@dataclass(frozen=True)
class Proposal:
    """With no `role`, the user must choose, and `near` are the likeliest. `why` ends a sentence."""

    role: str | None
    why: str
    near: tuple[str, ...] = ()


@dataclass(frozen=True)
class Setting:
    """What is known besides the files' own evidence."""

    fixed: Mapping[Evidence, str] = field(default_factory=dict)  # the files whose roles are settled
    present: Collection[str] = ()  # the roles that the user's earlier work fills
    asked_for: Mapping[Evidence, str] = field(default_factory=dict)  # the role that a file was given in answer to


def role_titles() -> dict[str, str]:
    """Of everything that a file can be."""
    return {role: kind.title for role, kind in GIVEN_ROLES.items()} | _OTHER_ROLES


def propose(files: Sequence[Evidence], setting: Setting | None = None) -> list[Proposal]:
    setting = setting or Setting()
    clues = {file: [*file.clues, *_of_request(file, setting)] for file in files}
    for file, clue in list(_of_partners(files, clues, setting)):
        clues[file].append(clue)
    alone = {file: setting.fixed.get(file) or _sure_role(file, _scores(clues[file]), setting) for file in files}
    has_a_raster = any(file.is_raster and alone[file] != ELEVATION for file in files)
    proposals = []
    for file in files:
        scores = _scores([clue for clue in clues[file] if has_a_raster or clue.role != AREA])
        doubt = _yield_to_holders(file, scores, clues, alone, setting)
        proposals.append(_proposal(file, scores, clues[file], doubt, setting))
    return proposals


def _scores(clues: Sequence[Clue]) -> dict[str, int]:
    """The best first."""
    totals = {clue.role: sum(own.weight for own in clues if own.role == clue.role) for clue in clues}
    return dict(sorted(totals.items(), key=lambda item: -item[1]))


def _winner(scores: Mapping[str, int]) -> str | None:
    best, second, *_ = *sorted(scores.values(), reverse=True), 0, 0
    return max(scores, key=scores.__getitem__) if best >= ENOUGH and best - second >= LEAD else None


def _sure_role(file: Evidence, scores: Mapping[str, int], setting: Setting) -> str | None:
    """The winner, unless something speaks against it and the user did not ask for it."""
    role = _winner(scores)
    return None if role in file.against and role != setting.asked_for.get(file) else role


def _of_request(file: Evidence, setting: Setting) -> Iterator[Clue]:
    """Other files may come along: one that is plainly something else stays so, and one that seems to be is asked."""
    role, scores = setting.asked_for.get(file), _scores(file.clues)
    best, is_another = max(scores.values(), default=0), _winner(scores) not in (None, role)
    if role in file.possible and not (is_another and best >= DECISIVE):
        weight = best - scores.get(str(role), 0) if is_another else best + ENOUGH
        yield Clue(str(role), weight, "that is what was asked for", is_named=True)


def _of_partners(
    files: Sequence[Evidence], clues: Mapping[Evidence, Sequence[Clue]], setting: Setting
) -> Iterator[tuple[Evidence, Clue]]:
    """Files that fit together: a wide matrix and the places that it names, a table and its boundaries."""

    def role_of(file: Evidence) -> str | None:
        return setting.fixed.get(file) or _winner(_scores([clue for clue in clues[file] if clue.role != AREA]))

    by_name = sorted(files, key=lambda file: file.bundle.name)
    for table in (file for file in by_name if TABLE in file.possible and role_of(file) in (None, "demand", TABLE)):
        named = [own for own in by_name if own is not table and names_most_columns(own.ids, table.columns)]
        if named and MATRIX in table.possible:
            yield table, Clue(MATRIX, DECISIVE, f"its columns are the rows of {named[0].bundle.name}")
            continue
        could_be_demand = (own for own in by_name if TABLE not in own.possible and own.columns)
        for shapes in (own for own in could_be_demand if role_of(own) in (None, "demand") and _joins(own, table)):
            scores = _scores(clues[table])
            is_of_sites = any(role in scores for role in SITE_ROLES)  # which may well name their districts
            is_needless = "demand" not in scores and role_of(shapes) == "demand" and shapes not in setting.fixed
            weight = WEAK if is_of_sites or is_needless else scores.get("demand", 0) + STRONG
            yield table, Clue(TABLE, weight, f"its ids match those of {shapes.bundle.name}")
            if not is_of_sites and (shapes.has_areas or "demand" in scores):
                yield shapes, Clue("demand", STRONG, f"its ids match those of {table.bundle.name}", is_named=True)
            break
        else:
            yield from _of_failed_join(table, [own for own in by_name if not role_of(own) and own.has_areas], clues)


def _of_failed_join(
    table: Evidence, unexplained: Sequence[Evidence], clues: Mapping[Evidence, Sequence[Clue]]
) -> Iterator[tuple[Evidence, Clue]]:
    """People with no place, beside boundaries with no people, may be meant for a join that needs the user's help."""
    if unexplained and table.form == NO_PLACES and (score := _scores(clues[table]).get("demand")):
        yield table, Clue(TABLE, score, f"it may belong to {unexplained[0].bundle.name}")


def _joins(shapes: Evidence, table: Evidence) -> bool:
    """By trying it, once for each pair. Two likely keys are a match too; row numbers alone are none.

    Only boundaries are of use to a table that has places of its own. Small numbers may match by chance, so they count
    only where both files need a partner.
    """
    if table.form != NO_PLACES and not shapes.has_areas:
        return False
    known = _JOINS.setdefault(shapes, WeakKeyDictionary())
    if table not in known:
        try:
            sheet = open_source(shapes.bundle.files, None, Choices(layer=shapes.bundle.layer))
            pairing = likely_pairing(sheet, Source(table.bundle.files, layer=table.bundle.layer))
            is_a_usual_pair = shapes.has_areas and table.form == NO_PLACES
            known[table] = is_a_usual_pair or not pairing.is_of_small_numbers
        except InputError as error:
            fault = error.notices[0]
            known[table] = fault.code != "no_key" and any(remedy.value for remedy in fault.remedies)
    return known[table]


def _yield_to_holders(
    file: Evidence, scores: dict[str, int], clues: Mapping[Evidence, Sequence[Clue]],
    alone: Mapping[Evidence, str | None], setting: Setting,
) -> str:  # fmt: skip
    """Lower the scores of roles that are filled. Returns why the best is now in doubt, if it is."""
    doubt, best = "", max(scores.values(), default=0)
    for role, score in scores.items():
        others = [own for own in alone if own is not file and alone[own] == role and own.form != NO_PLACES]
        has_a_better = any(own in setting.fixed or _scores(clues[own])[role] >= score + STRONG for own in others)
        if role not in GIVEN_ROLES or not (has_a_better or role in setting.present):
            continue
        if score < best:
            # Only a file beside it tells: earlier work may be just what this one is to replace.
            scores[role] -= SLIGHT if any(own not in setting.fixed for own in others) else 0
        elif not any(clue.is_named and clue.role == role for clue in clues[file]):
            scores[role], doubt = min(score, ENOUGH - 1), "that role is filled already"
    return doubt


def _proposal(
    file: Evidence, scores: Mapping[str, int], clues: Sequence[Clue], doubt: str, setting: Setting
) -> Proposal:
    def reasons(role: str) -> list[str]:
        return [clue.why for clue in sorted(clues, key=lambda clue: -clue.weight) if clue.role == role]

    if role := _sure_role(file, scores, setting):
        return Proposal(role, " and ".join(reasons(role)[:2]))
    ranked = sorted(scores, key=lambda own: -scores[own])
    usual = [own for form, roles in _USUAL.items() if form in file.form for own in roles if own in file.possible]
    near = list(dict.fromkeys([*ranked, *usual]))[:_MOST_OFFERED]
    if not ranked:
        return Proposal(None, f"it holds {file.form}, and nothing says what for", tuple(near))
    doubt = doubt or file.against.get(ranked[0], "that does not settle it")
    return Proposal(None, f"{reasons(ranked[0])[0]}, but {doubt}", tuple(near))
