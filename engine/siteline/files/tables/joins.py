"""`--table`: joining a table of numbers to boundaries, by a key that is found from its values."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from siteline.files.advice import advising
from siteline.files.reading.formats import open_source
from siteline.files.source import Choices, Input, Sheet, unwrapped
from siteline.files.tables.columns import column_named, simplified
from siteline.files.tables.keys import key_texts
from siteline.model.arrays import Ints, sums
from siteline.model.errors import InputError, counted, listing
from siteline.model.notices import Notice, Remedy, note, warning

Keys = NDArray[np.object_]
_PREFIX = re.compile(r"(\d{7}US|\D*)(\d+)")
# The US census gives an id in parts, each with its number of digits.
_PARTS = {r"state(fp)?\d*": 2, r"county(fp)?\d*": 3, r"tract(ce)?\d*": 6, r"(block_group|blkgrpce)\d*": 1}


@dataclass(frozen=True)
class Join:
    table: Input
    columns: str | tuple[str, str] | None = None  # "A=B": the shapes' column and the table's


@dataclass(frozen=True, eq=False)
class _Match:
    own: str
    theirs: str
    rows: Ints  # of the table, for each shape; -1 where it has none
    repeated: list[str]  # keys that match and are in several of the table's rows
    strength: tuple[int, float]


def joined(sheet: Sheet, join: Join, choices: Choices) -> Sheet:
    with advising("table"):
        source, choices = unwrapped(join.table, replace(choices, plain_table=True))
        other = open_source(source, None, choices)
    ours, theirs = _with_whole_id(sheet.table), _with_whole_id(other.table)
    if join.columns is None:
        matches = _matches(ours, theirs, _key_like(ours), _key_like(theirs))
        matches = matches or _matches(ours, theirs, _key_like(ours), list(theirs)[:12])
    else:
        own, equals, their = (
            join.columns.partition("=") if isinstance(join.columns, str) else (join.columns[0], "=", join.columns[1])
        )
        own = column_named(own, ours, sheet.source, Remedy("join"))
        matches = _matches(
            ours, theirs, [own], [column_named(their if equals else own, theirs, other.source, Remedy("join"))], 0
        )
    if not matches:
        raise InputError(
            f"No column of {other.source} has the ids or names of the shapes in {sheet.source}. Check that both are of "
            "the same level (tracts, say), or name the two columns: the shapes have "
            f"{listing(sheet.table, 8)}; the table has {listing(other.table, 8)}.",
            Remedy("join"),
            code="no_key",
        )
    best, *rivals = matches
    if best.repeated:
        raise InputError(
            f"{other.source} has several rows for one '{best.theirs}' ({listing(best.repeated, 3)}). Keep one year or "
            "category, so that each shape has one row."
        )
    found = best.rows >= 0
    unused = len(other.table) - len(set(best.rows[found].tolist()))
    notes = [*sheet.notes, *(notice.for_role("table") for notice in other.notes)]
    notes.append(
        note(
            "joined",
            f"{found.sum():,} of {counted(len(found), 'shape')} matched a row of {other.source}, by '{best.own}' and "
            f"'{best.theirs}'." + (f" Its other {counted(unused, 'row has', 'rows have')} no shape." if unused else ""),
        )
    )
    if rival := next((one for one in rivals if _disagree(best, one)), None):
        notes.append(
            warning(
                "rival_keys",
                f"'{rival.own}' and '{rival.theirs}' match too, but pair other rows. To use them, say so.",
                Remedy("join", f"{rival.own}={rival.theirs}"),
            )
        )

    taken = {name.lower() for name in sheet.table}
    names = {name: f"{name} (table)" if name.lower() in taken else name for name in other.table}
    own_names = {name: name for name in sheet.table}
    for name in [name for name in sheet.table if name in other.table and name != best.own]:
        own_names[name], names[name] = f"{name} (shapes)", name  # the table's numbers keep their names
    brought = other.table.astype(object).reindex(best.rows).reset_index(drop=True).rename(columns=names)
    return replace(
        sheet,
        table=pd.concat([sheet.table.rename(columns=own_names), brought], axis=1),
        notes=notes,
        captions={names[name]: label for name, label in other.captions.items()},
        untyped=(*(own_names[name] for name in sheet.untyped), *(names[name] for name in other.untyped)),
        joined=tuple(brought),
        unmatched=np.flatnonzero(~found),
        shares=_shares(sheet, best.rows, notes),
    )


def _with_whole_id(table: pd.DataFrame) -> pd.DataFrame:
    parts = {
        name: digits for words, digits in _PARTS.items() for name in table if re.fullmatch(words, simplified(name))
    }
    if len(parts) < 2:
        return table
    padded = [pd.Series(key_texts(table[name])).str.zfill(digits) for name, digits in parts.items()]
    return table.assign(**{" + ".join(parts): padded[0].str.cat(padded[1:])})


def _key_like(table: pd.DataFrame) -> list[str]:
    return [name for name in table if table[name].iloc[:2000].astype(str).nunique() > 0.6 * min(len(table), 2000)]


def _forms(column: pd.Series) -> list[Keys]:
    """The keys with case, spacing and leading zeros set aside; and also without a prefix, if they share one."""
    texts = [text.removesuffix(".0") for text in key_texts(column)]
    plain = [text.lstrip("0") or "0" if text.isdecimal() else simplified(text).replace("_", "") for text in texts]
    only_digits = "".join(texts).isdecimal()  # as most of a census table's columns are: no prefix to look for
    split = [] if only_digits else [_PREFIX.fullmatch(text) for text in texts]
    forms = [plain]
    if 0 < len({found[1] for found in split if found} - {""}) <= 3:
        forms.append([found[2].lstrip("0") or "0" if found else "" for found in split])
    return [np.array(form, dtype=object) for form in forms]


def _matches(
    ours: pd.DataFrame, theirs: pd.DataFrame, own: list[str], their: list[str], least: float = 0.3
) -> list[_Match]:
    """The pairs of columns that match, the best first. Among equals longer keys win: row numbers match by chance."""
    own_forms = [(name, keys, set(keys) - {""}) for name in own for keys in _forms(ours[name])]
    found = []
    for name in their:
        for keys in _forms(theirs[name]):
            known = set(keys)
            for own_name, own_keys, distinct in own_forms:
                shared = distinct & known
                if len(shared) > least * min(len(ours), len(known)):
                    twice = pd.Series(keys).duplicated().to_numpy()
                    repeated = [key for key in dict.fromkeys(keys[twice]) if key in shared]
                    rows = np.append(np.flatnonzero(~twice), -1)[pd.Index(keys[~twice]).get_indexer(own_keys)]
                    rows[own_keys == ""] = -1
                    length = float(np.mean([len(key) for key in shared]))
                    by_chance = all(key.isdecimal() and len(key) < 9 and int(key) <= len(theirs) for key in shared)
                    strength = len(shared) // (2 if by_chance or repeated else 1), length
                    found.append(_Match(own_name, name, rows, repeated, strength))
    return sorted(found, key=lambda match: match.strength, reverse=True)


def _disagree(best: _Match, other: _Match) -> bool:
    both = (best.rows >= 0) & (other.rows >= 0)
    return bool(
        other.strength[0] >= 0.9 * best.strength[0] and not other.repeated and (best.rows != other.rows)[both].any()
    )


def _shares(sheet: Sheet, rows: Ints, notes: list[Notice]) -> NDArray[np.float64] | None:
    """A district that comes as several shapes shares its people among them, by area."""
    parts = np.bincount(rows + 1)[rows + 1]
    if not (several := (parts > 1) & (rows >= 0)).any():
        return None
    notes.append(
        note(
            "shared_key",
            f"{counted(int(several.sum()), 'shape')} share a key with another, and share its weight by area.",
        )
    )
    areas = np.ones(len(rows)) if sheet.geometry is None else np.nan_to_num(shapely.area(sheet.geometry)) + 1e-300
    return np.where(several, areas / sums(rows + 1, areas)[rows + 1], 1.0)
