"""The files that a visitor has dropped, their roles, and the answers to doubts about them.

Methods only note what the visitor wants. `settle` does the reading, and changes the workspace. None calls Streamlit.
"""

import threading
from collections.abc import Iterable
from dataclasses import asdict, replace
from itertools import count

from siteline.files import AREA, SAVED, TABLE, Bundle, Evidence, Setting, Upload, bundled, examine, propose
from siteline.model import GTFS, OPTIONS, ROLES, SETTINGS, Control, Feed, Layer, Notice, Remedy, Request, Travel
from siteline.planning import merged
from siteline.reports import READ, input_notices
from siteline.scenarios import (
    Scenario,
    answers_of,
    groups_of,
    layer_of,
    settings_of,
    timetable_of,
    with_answers,
    with_groups,
)
from siteline.studies import open_project
from siteline_ui.departing import settle_departure
from siteline_ui.dropped import Dropped
from siteline_ui.importing import Draft, fitted, inputs_of, is_elsewhere
from siteline_ui.keeping import take_project
from siteline_ui.reading import Reading
from siteline_ui.store.projects import replacing_work
from siteline_ui.tabs import WHOLE, changed_inputs
from siteline_ui.workspace import Result, View, Workspace, new_request


class Uploads:
    def __init__(self, space: Workspace) -> None:
        self.files: list[Dropped] = []
        self.asked_for = ""  # the role that the dialog was opened for
        self.round = self.drops = 0  # these give the widgets new keys
        self.reading: Reading | None = None  # while it goes on, the files have no outcome to show
        self._space, self._lock = space, threading.RLock()
        self._visit, self._choices = 0, count(1)
        self._arrived: list[Upload] = []
        self._is_settled = True
        self._checked: tuple[Scenario, Travel] | None = None
        self._notices: list[Notice] = []
        self._start_over()

    def _start_over(self) -> None:
        space = self._space
        self.project = space.project  # files that wait must not end up in another
        self._beneath = self._made = self._start = Draft(space.scenario, space.example)
        self._start_request = self._made_request = space.request

    def is_for(self, space: Workspace) -> bool:
        return space is self._space and space.project == self.project

    @property
    def is_left_behind(self) -> bool:
        """Whether another tab has opened other work, which this one does not show yet."""
        return WHOLE in self._space.tabs.acting.unseen

    def reopen(self, asked_for: str = "") -> None:
        """Files in use keep their roles from now on. Of those that were replaced, each role keeps the last."""
        self._catch_up()
        self._visit, self.asked_for = self._visit + 1, asked_for
        spare = {file.role: file for file in sorted(self.files, key=lambda file: file.claim) if file.is_passed_over}
        self.files = [file for file in self.files if not file.is_passed_over or spare[file.role] is file]
        for file in self.files:
            if file.is_in_use or file.is_passed_over:
                file.fixed, file.demand = file.role, file.serves.name if file.serves else file.demand

    # What the visitor wants

    def receive(self, files: Iterable[Upload]) -> None:
        self._arrived += () if self.is_left_behind else files
        self.drops += 1
        self._is_settled = False

    def add(self, file: Dropped) -> None:
        """One whose role is known, in the place of any other of that role."""
        file.visit, file.drop = self._visit, self.drops
        self.files.append(file)
        self.give_role(file, str(file.role))

    def give_role(self, file: Dropped, role: str) -> None:
        """It takes the place of any other file of that role."""
        file.take_role(role, (self._visit, next(self._choices)))
        if role == TABLE:  # the weight is then to be found in it
            for demand in (own for own in self.files if own.role == "demand"):
                demand.choose("weight", None)
        self._is_settled = False

    def use_together(self, file: Dropped) -> None:
        claim = (self._visit, next(self._choices))
        for own in (file, *file.rivals):
            own.fixed, own.is_added, own.chosen_at = own.role, True, claim
        self._is_settled = False

    def use_again(self, file: Dropped) -> None:
        self.files.append(file.copy())
        file.fixed, self._is_settled = file.role, False

    def choose(self, file: Dropped, name: str, value: object) -> None:
        file.choose(name, value)
        self._is_settled = False

    def join_by(self, table: Dropped, keys: dict[str, str]) -> None:
        table.keys, self._is_settled = keys, False

    def cross_by(self, extract: Dropped, crossings: Iterable[str]) -> None:
        extract.crossings, self._is_settled = tuple(crossings), False

    def remove(self, file: Dropped) -> None:
        self.files = [own for own in self.files if own is not file]
        self._is_settled = False

    def clear(self, role: str, feed: Feed | None = None) -> None:
        """Remove an input of earlier work, whose file is no longer at hand."""
        self._catch_up()
        feeds = [own for own in timetable_of(self._beneath.scenario) if own is not feed]
        self._beneath = self._beneath.holding(
            {role: Layer.of_shapes(role) if role in ROLES else feeds if feed else None}
        )
        self._is_settled = False

    def open_saved(self, saved: Dropped) -> None:
        """It becomes a new project, and the files that came with it go there too."""
        project = open_project(saved.evidence.bundle.files[0])
        along = [file for file in self.files if file.visit == self._visit and file is not saved]
        self.files, self._is_settled = [file for file in self.files if file.visit != self._visit], False
        self.settle()
        with replacing_work(self._space, always=True):
            take_project(self._space, project)
        self._start_over()
        self.files, self._is_settled = along, not along

    def can_apply(self, file: Dropped | None, remedy: Remedy) -> bool:
        is_an_option = remedy.role is None and (remedy.key in OPTIONS or remedy.key in SETTINGS)
        return is_an_option or self._reader(file, remedy) is not None

    def apply(self, file: Dropped | None, remedy: Remedy) -> None:
        """`file` is the one under which it was chosen."""
        space, reader = self._space, self._reader(file, remedy)
        if reader and remedy.key == "join":
            shapes, _, table = str(remedy.value).partition("=")
            self.join_by(reader, {"shapes": shapes, "table": table or shapes})
        elif reader:
            self.choose(reader, remedy.key, remedy.value)
        elif remedy.key in SETTINGS:
            space.change(space.scenario.replace(**{remedy.key: remedy.value}))
        else:
            space.request = merged(space.request, {remedy.key: remedy.value})

    def _reader(self, file: Dropped | None, remedy: Remedy) -> Dropped | None:
        """The file that the remedy would have read again."""
        role = TABLE if remedy.key == "join" else remedy.role or (file and file.role)
        others = [own for own in self.files if own.role == role and not own.rivals]
        reader = file if file and file.role == role else next(iter(others), None)
        return reader if reader and (remedy.key == "join" or reader.can_apply(remedy)) else None

    # Making it so

    def settle(self, patience: float | None = None) -> None:
        """If the files take more seconds than `patience`, `reading` goes on, and a later call finishes."""
        with self._lock:  # a dialog that is closed meanwhile waits here for its files
            while not self.is_left_behind:
                if self.reading and not self.reading.is_over(patience):
                    return
                ended, self.reading = self.reading, None
                self._catch_up()
                if ended:
                    self._put(ended.draft_over(self._beneath, self.files))
                if self._is_settled:
                    return
                self._start_reading()

    def _start_reading(self) -> None:
        arrived, self._arrived, self._is_settled = self._arrived, [], True
        self.round += 1
        earlier = list(self.files)
        for bundle in bundled(arrived):
            self._list(bundle, earlier)
        self._propose()
        self.reading = Reading(self._beneath, self.files)

    def _list(self, bundle: Bundle, earlier: list[Dropped]) -> None:
        """A part completes its file, and a new version of a file takes its place, with its role."""
        for part in earlier:
            if part in self.files and (whole := part.evidence.bundle.completed_by(bundle)):
                bundle = whole
                self.files.remove(part)
        for evidence in examine(bundle):
            new = Dropped(evidence, self._visit, self.asked_for, self.drops)
            if old := next((own for own in earlier if own in self.files and _is_a_version(own, new)), None):
                self.files.remove(old)
                new.fixed, new.is_added, new.proposal = old.fixed, old.is_added, old.proposal
                new.chosen_at = old.claim if old.is_added else max(old.claim, new.claim)
            self.files.append(new)

    def _propose(self) -> None:
        fixed = {file.evidence: file.fixed for file in self.files if file.fixed}
        asked_for = {file.evidence: file.asked_for for file in self.files if file.asked_for}
        evidence: list[Evidence] = [file.evidence for file in self.files]
        proposals = propose(evidence, Setting(fixed, self._beneath.own_inputs, asked_for))
        for file, proposal in zip(self.files, proposals, strict=True):
            if not file.fixed:
                file.proposal = proposal

    def _put(self, draft: Draft) -> None:
        space, start, request = self._space, self._start, self._start_request
        if start.example and not draft.example and is_elsewhere(start.scenario, draft.scenario):
            # An example's capacities, goal and distance were chosen for its own data.
            request = new_request(k=request.k or 3, solver=request.solver)
        request = fitted(request, start.scenario, draft.scenario)
        if layer_of(draft.scenario, "demand") is layer_of(space.scenario, "demand"):
            draft = replace(draft, scenario=with_groups(draft.scenario, groups_of(space.scenario)))
        if changed := _changed(space.scenario, draft.scenario):
            space.tabs.catch_up()  # the draft was made from the work as it is now, whichever tab had changed it
            if changed & ROLES.keys() and is_elsewhere(space.scenario, draft.scenario):
                space.start_afresh(draft.scenario, request, View(), draft.example)
            else:
                space.change(draft.scenario, View() if "demand" in changed else None)
            space.example, space.request = draft.example, request
            settle_departure(space)
        self._made, self._made_request = Draft(space.scenario, space.example), space.request

    def _catch_up(self) -> None:
        """Take in what was changed elsewhere: answers, settings, drawings on the map, Undo."""
        space, now = self._space, Draft(self._space.scenario, self._space.example)
        if now == self._made and space.request == self._made_request:
            return
        changed, held = _changed(self._made.scenario, now.scenario), inputs_of(now.scenario)
        for role in list(changed):
            holders = [file for file in self.files if role in file.gave]
            if len(holders) == 1 and _is_an_edit(held[role], holders[0].layer):
                holders[0].keep_edit(held[role])
                changed.remove(role)
        if changed or now.example != self._made.example:
            self._let_go(changed, now)
        beneath = self._beneath.scenario
        if settings_of(beneath) != settings_of(now.scenario):
            beneath = beneath.replace(**asdict(settings_of(now.scenario)))
        if layer_of(beneath, "demand") is held["demand"]:
            beneath = with_groups(beneath, groups_of(now.scenario))
        self._beneath = replace(self._beneath, scenario=with_answers(beneath, answers_of(now.scenario)))
        self._made = self._start = now
        self._made_request = self._start_request = space.request

    def _let_go(self, changed: set[str], now: Draft) -> None:
        """The files of these roles no longer are what the scenario holds, which stays as earlier work."""
        gone = [file for file in self.files if changed & file.gave.keys()]
        self.files = [file for file in self.files if not {file, file.serves, *file.rivals}.intersection(gone)]
        # Under the other files lies what they replaced, but for an example that they had left behind.
        under = inputs_of(self._beneath.scenario)
        if self._beneath.scenario.planar != now.scenario.planar or (
            self._beneath.example and is_elsewhere(self._beneath.scenario, self._made.scenario)
        ):
            under = inputs_of(Scenario())
        roles = {role for file in self.files for role in file.gave}
        if not gone:  # what went with a replaced layer, as an example's bridges do
            roles |= _changed(self._beneath.scenario, self._made.scenario) - changed
        self._beneath = now.holding({role: under[role] for role in roles})

    # Doubts

    def earlier_inputs(self) -> list[str]:
        """The roles that earlier work fills. Of an example only the timetable counts, which others would add to."""
        given = {role for file in self.files for role in file.gave} - {GTFS}
        roles = dict.fromkeys([*self._made.own_inputs, GTFS])
        return [role for role in roles if role not in given and role != "places"]

    def earlier_feeds(self) -> list[Feed]:
        given = [file.gave.get(GTFS) for file in self.files]
        return [feed for feed in timetable_of(self._space.scenario) if feed not in given]

    def replaced_by(self, file: Dropped) -> list[str]:
        """The names of the visitor's earlier inputs that lie under it."""
        held, own = inputs_of(self._beneath.scenario), self._beneath.own_inputs
        roles = [role for role in file.gave if role in own and role != GTFS]
        return list(dict.fromkeys(held[role].source or "what you drew" for role in roles))

    def check(self) -> None:
        """The files against each other. An example's are not the visitor's to answer for."""
        space = self._space
        if self._checked != (asked := (space.scenario, space.request.travel)):
            is_own = bool(Draft(space.scenario, space.example).own_inputs)
            self._notices, self._checked = input_notices(*asked, Control()) if is_own else [], asked

    def check_in_a_job(self, task: str) -> None:
        """For files that arrive once the dialog has closed."""

        def take(found: Result) -> None:
            self._notices, self._checked = found.value, (found.scenario, found.request.travel)

        def work(scenario: Scenario, request: Request, control: Control) -> list[Notice]:
            return input_notices(scenario, request.travel, control)

        self._space.start(task, work, take)

    def notices(self) -> dict[Dropped | str, list[Notice]]:
        """What `check` found, by the file that it is about, or else by the role of earlier work."""
        found: dict[Dropped | str, list[Notice]] = {}
        for notice in (notice for notice in self._notices if notice.code != READ):
            found.setdefault(self._owner(notice), []).append(notice)
        return found

    def _owner(self, notice: Notice) -> Dropped | str:
        role = notice.layer or "demand"  # also those about the whole map
        role = "demand" if role in (TABLE, AREA) else role
        holders = [file for file in self.files if role in file.gave]
        wrote = [file for file in holders if any(own.message == notice.message for own in file.gave[role].notes)]
        return next(iter(wrote + holders), role)

    def is_a_question(self, file: Dropped) -> bool:
        """Whether it waits for the visitor to choose."""
        remedies = [own for fault in file.faults for own in fault.remedies if own.value is not None]
        is_unplaced = file.role in (None, SAVED) and not file.faults
        return is_unplaced or file.is_tied or any(self.can_apply(file, own) for own in remedies)

    def open_questions(self) -> list[Notice | Dropped]:
        """As far as they are known: a scenario that was changed on the map is not checked again for this."""
        is_checked = self._checked is not None and self._checked[0] is self._space.scenario
        doubts = [notice for notice in self._notices if is_checked and notice.level != "note"]
        return [*filter(self.is_a_question, self.files), *doubts]


def _changed(before: Scenario, after: Scenario) -> set[str]:
    """The roles whose inputs differ. Layers with no rows and nothing to say are all alike."""
    old, new = inputs_of(before), inputs_of(after)
    empty = {role for role in ROLES if not any(len(own[role]) or own[role].notes for own in (old, new))}
    return (changed_inputs(before, after) & old.keys()) - empty


def _is_an_edit(layer: object, read: Layer | None) -> bool:
    """Whether it still is that reading of that file."""
    if read is None or not isinstance(layer, Layer):
        return False
    return (layer.source, layer.columns, layer.read_in) == (read.source, read.columns, read.read_in)


def _is_a_version(old: Dropped, new: Dropped) -> bool:
    """A name alone does not tell, as many files are called export.csv or gtfs.zip."""
    was, now = old.evidence, new.evidence
    is_alike = (was.form, was.columns) == (now.form, now.columns) and old.role != GTFS
    return old.name == new.name and (is_alike or bool(was.faults) or was.bundle == now.bundle)
