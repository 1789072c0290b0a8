"""A table with several rows to an area: its totals are taken, its parts are added up, or the user is asked."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from siteline.files.source import Sheet
from siteline.files.tables.columns import column_named, is_head_count, is_id_name, is_no_count, simplified, year_in
from siteline.files.tables.keys import is_counter_name, key_texts
from siteline.files.tables.margins import is_called_total
from siteline.files.tables.numbers import decimal_mark, mostly_numbers, parse_numbers
from siteline.model.arrays import Floats, Mask
from siteline.model.errors import InputError, counted, listing
from siteline.model.notices import Notice, Remedy, note, reading, warning

SUM, LARGEST = "sum", "largest"
_TIME = re.compile(
    r"(^|_)(year|yr|date|time|period[eo]?|perioden|quarter|month|jahr|stichtag|zeit|annee|an|anio|ano|anno|any|jaar|rok)(_|$)"
)
_AGE = re.compile(r"(^|_)(ages?|aged?\d+|agegroup|alter\w*|edad|edat|eta\d?|idade|leeftijd|wiek)(_|$)")
# What divides people so that each is counted once.
_PART = re.compile(
    rf"{_AGE.pattern}|(^|_)(sex[eo]?|sesso|sexistat\d|gender|geschlecht|geslacht|k[oø]n|kjønn|sukupuoli|race|ethnic\w*|"
    r"sec[ct]ion\w*|seccio|sezione|se[ct]+or|blocks?|tract|precinct|manzana|mza|iris|buurt)(_|$)"
)
_REMARK = re.compile(r"flag|status|symbol|(^|_)(foot)?notes?(_|$)")
_CODE_FOR_ALL = re.compile(r"t|_t|tot|t001038|persons|people|both_sexes|ambos_sexos|ambdos_sexes|hombres_y_mujeres")
_NEARLY_ALL = 0.9  # of the places, for a label to run through them; dates of single visits do not
_ROUNDING = 0.02  # offices round or perturb small counts, so that parts miss their total by a little


def chosen_rows(sheet: Sheet, said: str | None) -> Mask:
    """The rows that the user asks for, as in "year=2023;sex=F". Two values of one column keep both."""
    wanted: dict[str, list[str]] = {}
    for term in _terms(said):
        name, equals, value = term.partition("=")
        if equals:
            wanted.setdefault(column_named(name, sheet.table, sheet.source), []).append(value.strip())
        elif term not in (SUM, LARGEST):
            raise InputError(
                f"The rows of {sheet.source} are chosen by COLUMN=VALUE, {SUM} or {LARGEST}, not '{term}'."
            )
    kept = np.ones(len(sheet.table), dtype=bool)
    for name, values in wanted.items():
        cells = key_texts(sheet.table[name])
        if missing := [value for value in values if value not in set(cells[kept])]:
            raise InputError(
                f"{sheet.source} has no row whose '{name}' is '{missing[0]}'. Choose one of: "
                f"{listing(dict.fromkeys(cells[kept]), 20)}."
            )
        kept &= np.isin(cells, values)
    return kept


def counted_again(sheet: Sheet, columns: dict[str, str]) -> list[Notice]:
    """In demand that is not joined all rows count, also those for other years and a total beside its parts."""
    table = sheet.table
    key = list(dict.fromkeys(columns[meaning] for meaning in ("name", "x", "y") if meaning in columns))
    key = key or list(table)[:1]
    names = [name for name in table if _TIME.search(simplified(name)) or _PART.search(simplified(name))]
    for name in (name for name in names if name not in columns.values() and name not in key and "weight" in columns):
        labels, places = pd.unique(key_texts(table[name])).tolist(), len(table[key].drop_duplicates())
        if len(labels) < 2 or len(table[[*key, name]].drop_duplicates()) < _NEARLY_ALL * places * len(labels):
            continue
        if _TIME.search(simplified(name)):
            single = sorted(labels, key=lambda own: -(year_in(own) or 0))[:2]
        else:
            single = [own for own in labels if is_called_total(own) or _CODE_FOR_ALL.fullmatch(simplified(own))][:1]
        if single:
            told = (
                f"{sheet.source} has a row for each '{name}' ({listing(labels)}) at each place, and all of them count. "
                "If they hold the same people, say which rows to use."
            )
            return [
                warning("counted_again", told, *(reading("rows", f"{name}={own}", f"Use '{own}'") for own in single))
            ]
    return []


def _terms(said: str | None) -> list[str]:
    """A value may hold a semicolon of its own, so only one before another term divides."""
    return [term.strip() for term in re.split(rf";(?=[^;]*=|\s*(?:{SUM}|{LARGEST})\s*(?:;|$))", said or "") if term]


def one_row_each(sheet: Sheet, key: str, weight: str | None, said: str | None) -> Sheet:
    """The table with one row for each value of `key`. `weight` is its column of people, if that is known."""
    if pd.Series(key_texts(sheet.table[key])).is_unique:
        return sheet
    return _Breakdown(sheet, key, weight, said).resolved()


class _Breakdown:
    """`labels` has the columns that tell an area's rows apart, for the rows that are still in play."""

    def __init__(self, sheet: Sheet, key: str, weight: str | None, said: str | None) -> None:
        self.sheet, self.key, self.weight = replace(sheet, notes=list(sheet.notes)), key, weight
        self.area = pd.Series(pd.factorize(key_texts(sheet.table[key]))[0])
        names = [name for name in sheet.table if name not in (key, weight) and self._is_label(name)]
        self.labels = pd.DataFrame(
            {name: key_texts(sheet.table[name]) for name in names}, self.area.index, dtype=object
        )
        self.people = pd.Series(self._numbers(weight) if weight else np.nan, self.area.index)
        self.terms = _terms(said)

    def resolved(self) -> Sheet:
        if LARGEST in self.terms:
            self._keep(self._largest().to_numpy())
        for name in self._varying():
            self._keep_totals(name)
        if self.area.is_unique:
            return self.sheet.only(self.area.index.to_numpy())
        if SUM not in self.terms:
            self._check_that_rows_are_parts()
        return self._summed()

    def _is_label(self, name: str) -> bool:
        column, plain = self.sheet.table[name], simplified(name)
        if is_counter_name(name) or _REMARK.search(plain):
            return False
        if not mostly_numbers(column) or is_id_name(name) or _TIME.search(plain):
            return True
        if _PART.search(plain) and not re.search(r"\d\d", plain):  # "age" is a label, "age_65" a count
            return True
        return self._runs_through(pd.Series(key_texts(column)))

    def _runs_through(self, cells: pd.Series) -> bool:
        """Whether most areas have the same labels, as with years or indicators and unlike the names of their parts."""
        areas = self.area.groupby(cells).transform("nunique")
        return bool((areas > max(1, self.area.nunique() / 2)).mean() > 0.9)

    def _numbers(self, name: str) -> Floats:
        cells = self.sheet.table[name]
        values = parse_numbers(cells, decimal_mark(cells) or ".")[0]
        return np.where(values >= 0, values, np.nan)  # the US census writes -666666666 for "not known"

    def _largest(self) -> pd.Series:
        rows = self.area.index
        return pd.Series(rows.isin(self.people.fillna(-1).groupby(self.area).idxmax()), rows)

    def _keep(self, rows: Mask) -> None:
        self.area, self.labels, self.people = self.area[rows], self.labels[rows], self.people[rows]

    def _varying(self, *within: str) -> list[str]:
        groups = self.labels.groupby([self.area, *within])
        return [name for name in self.labels if name not in within and (groups[name].nunique() > 1).any()]

    def _told_apart_by(self, names: list[str]) -> bool:
        return not pd.concat([self.area, self.labels[names]], axis=1).duplicated().any()

    def _add_up_to(self, totals: pd.Series, slack: float = _ROUNDING) -> bool:
        """Whether these rows hold as many people as the other rows of their areas do."""
        whole, parts = (self.people[rows].groupby(self.area).sum() for rows in (totals, ~totals))
        whole, parts = whole.align(parts, join="inner")
        return bool(whole.sum() > 0 and (whole - parts).abs().sum() <= slack * whole.sum())

    def _keep_totals(self, name: str) -> None:
        """An area that has a row for everyone needs no other."""
        cells = self.labels[name]
        labels = cells.unique().tolist()
        sure = [own for own in labels if is_called_total(own, alone=True) or _CODE_FOR_ALL.fullmatch(simplified(own))]
        called = [own for own in labels if is_called_total(own)]
        coded = [[own] for own in labels if re.fullmatch(r"|0+|9+", own)]
        readings = [sure] if len(sure) == 1 and (simplified(sure[0]) != "t" or _PART.search(simplified(name))) else []
        readings += [own for own in (sure, called) if own and self._add_up_to(cells.isin(own))]
        readings += [own for own in coded if len(labels) > 2 and self._add_up_to(cells.isin(own), _ROUNDING / 10)]
        if _PART.search(simplified(name)):  # "All ages", beside bands that overlap and so add up to more
            readings.append(called)
        elif self._runs_through(cells):  # a column of indicators, or of counts and percentages
            readings.append([own for own in labels if is_head_count(own)])
            readings.append([own for own in labels if not is_no_count(own)] if any(map(_is_share, labels)) else [])
        for taken in readings:
            totals = cells.isin(taken)
            if cells[totals].groupby(self.area).nunique().max() == 1:
                kept = (totals | ~totals.groupby(self.area).transform("any")).to_numpy()
                if not kept.all():
                    self._keep(kept)
                    self.sheet.notes.append(
                        note(
                            "total_rows_used",
                            f"{self.sheet.source}: the rows whose '{name}' is {_quoted(taken)} count everyone in their "
                            f"area, so {counted(int((~kept).sum()), 'other row')} went unused.",
                        )
                    )
                return

    def _check_that_rows_are_parts(self) -> None:
        varying = self._varying()
        for name in varying:
            if _TIME.search(simplified(name)) or all(map(_is_period, self.labels[name].unique())):
                raise self._question(name, "which must not be added up", can_sum=False)
        parts = [name for name in varying if _PART.search(simplified(name))]
        for name in parts:
            if _AGE.search(simplified(name)) and _overlap(self.labels[name].unique().tolist()):
                raise self._question(name, "whose ages overlap", can_sum=False)
        if not self._told_apart_by(parts):
            others = sorted(self._varying(*parts), key=lambda name: mostly_numbers(self.labels[name]))
            kinds = [name for name in others if self._runs_through(self.labels[name])]
            # A few areas with two rows are likelier to be two places of one name.
            smaller_areas = [
                name for name in others if name not in kinds and self.area.duplicated(keep=False).mean() > 0.5
            ]
            if (kinds and self._told_apart_by(parts + kinds)) or not self._told_apart_by(parts + smaller_areas):
                raise self._question(next(iter(kinds + others), None), "which may not be parts of a whole")
        for name in varying:
            cells = self.labels[name]
            largest = self.people.groupby(cells).sum().idxmax()
            if self._runs_through(cells) and cells.nunique() > 2 and self._add_up_to(cells == largest, _ROUNDING / 10):
                raise self._question(name, f"of which '{largest}' may be the total of the others", first=str(largest))
        if self.area.value_counts().max() > 2 and self._add_up_to(self._largest(), _ROUNDING / 10):
            raise self._question(None, "of which the largest may be the total of the others")

    def _answer(self, term: str, label: str) -> Remedy:
        return reading("rows", ";".join([*self.terms, term]), label, role="table")

    def _question(self, name: str | None, doubt: str, *, can_sum: bool = True, first: str = "") -> InputError:
        repeated = key_texts(self.sheet.table[self.key])[self.area.index[self.area.duplicated()]]
        lead = f"{self.sheet.source} has several rows for one '{self.key}' ({listing(dict.fromkeys(repeated), 3)})"
        adding = [self._answer(SUM, "Add them up")] if can_sum else []
        if name is None:
            largest = self._answer(LARGEST, "Use the largest")
            return InputError(f"{lead}, {doubt}. Say what to do with them.", *adding, largest, code="several_rows")
        labels = self.labels[name].unique().tolist()
        labels.sort(key=lambda own: (own == first, is_head_count(own), year_in(own) or 0), reverse=True)
        # Three remedies are as many as a sentence spells out.
        answers = [self._answer(f"{name}={own}", f"Use '{own}'") for own in labels[: 3 - len(adding)]]
        return InputError(
            f"{lead}, by '{name}' ({listing(labels)}), {doubt}. Say which rows to use.",
            *answers,
            *adding,
            code="several_rows",
        )

    def _summed(self) -> Sheet:
        """Counts are added up. Any other column is kept only where an area's rows agree on it."""
        rows, firsts = self.area.index.to_numpy(), self.area.drop_duplicates().index.to_numpy()
        table, columns = self.sheet.table, {}
        repeated = bool(self.weight) and self.people.groupby(self.area).nunique().max() == 1
        for name in table:
            cells = pd.Series(key_texts(table[name])[rows], rows)
            agreed = (cells.groupby(self.area, sort=False).nunique() == 1).to_numpy()
            is_count = (
                name != self.key and name not in self.labels and not is_no_count(name) and not is_counter_name(name)
            )
            if name == self.weight or (is_count and mostly_numbers(table[name]) and (repeated or not agreed.all())):
                people = self.people if name == self.weight else pd.Series(self._numbers(name)[rows], rows)
                columns[name] = people.groupby(self.area, sort=False).sum(min_count=1).to_numpy()
            else:
                columns[name] = np.where(agreed, table[name].to_numpy(dtype=object)[firsts], np.array(None))
        self._tell_of_sums(repeated=repeated)
        return replace(self.sheet.only(firsts), table=pd.DataFrame(columns))

    def _tell_of_sums(self, *, repeated: bool) -> None:
        source, notes, varying = self.sheet.source, self.sheet.notes, self._varying()
        over = ", over " + _quoted(varying) if varying else ""
        told = f"{source}: {len(self.area):,} rows were added up into one for each '{self.key}'{over}."
        if repeated and SUM not in self.terms:
            notes.append(
                warning(
                    "rows_summed",
                    f"{told} But all rows of an area have the same '{self.weight}', which may be the whole area's. "
                    "Say which it is.",
                    self._answer(SUM, "Add them up"),
                    self._answer(LARGEST, "Count it once"),
                )
            )
        else:
            notes.append(note("rows_summed", told))
        if self.weight and (unknown := self.people.index[self.people.isna()]).size:
            notes.append(
                warning(
                    "parts_unknown",
                    f"{source}: '{self.weight}' has no count in row {listing(self.sheet.places[unknown])}"
                    ", so those people are missing from their areas' sums. Fill in the numbers, or 0 for nobody.",
                )
            )


def _quoted(labels: list[str]) -> str:
    return listing((f"'{label}'" if label else "blank" for label in labels), 3)


def _is_share(label: str) -> bool:
    return re.search(r"%|percent|proportion", label, re.IGNORECASE) is not None


def _is_period(label: str) -> bool:
    return re.fullmatch(r"(19|20)\d\d(-\d\d-\d\d|-?Q\d|JJ00)?", label) is not None


def _overlap(ages: list[str]) -> bool:
    """Whether two bands, such as "15-64", "Y_LT18" and "60 and over", share an age."""
    bands = []
    for label in ages:
        if numbers := [float(number) for number in re.findall(r"\d+", label)]:
            if len(numbers) > 1:
                bands.append((numbers[0], numbers[1]))
            elif re.search(r"<|under|unter|less|lt\d|moins|meno|fino", label, re.IGNORECASE):
                bands.append((0, numbers[0]))
            else:
                is_open = re.search(r"[+>]|over|more|older|ge\d|plus|m[aá]i?s|mehr|pi[uù]", label, re.IGNORECASE)
                bands.append((numbers[0], np.inf if is_open else numbers[0]))
    return any(later[0] < earlier[1] for earlier, later in pairwise(sorted(bands)))
