"""The ways in which statistics offices pack a table: ids in parts or beside a name, and Eurostat's cells."""

import re
from dataclasses import replace

import pandas as pd

from siteline.files.source import Sheet
from siteline.files.tables.columns import simplified
from siteline.files.tables.keys import key_texts

# Ids that come in parts: each part's usual names and its number of digits, from the largest area down.
_PARTS = (
    {r"state(fp|a)?\d*": 2, r"county(fp|a)?\d*": 3, r"tract(ce|a)?\d*": 6, r"(block_group|blkgrp(ce|a)?)\d*": 1},  # US
    {r"state(fp|a)?\d*": 2, r"county(fp|a)?\d*": 3, r"tract(ce|a)?\d*": 6, r"block(ce|a)?\d*": 4},
    {r"entidad|cve_ent": 2, r"mun|cve_mun": 3, r"loc|cve_loc": 4, r"ageb|cve_ageb": 4, r"mza|cve_mza": 3},  # INEGI
    {r"cpro": 2, r"cmun": 3, r"cdis": 2, r"csec": 3},  # INE
    {r"coddep|code_departement": 2, r"codcom|code_commune": 3},  # INSEE
    {r"cod_uf": 2, r"cod_munic": 5},  # IBGE
)
_CODE = r"[A-Za-z]{0,4}\d[\w.]*"
_LONG_CODE = r"(\w{7}US)?[A-Z]{0,2}\d{4}\w+"  # shorter numbers begin others by chance
_CODE_AND_NAME = re.compile(rf"({_CODE})(?:\s*:\s*|\s+-\s+|\s+)[^\W\d].*|.*\D\s[(\[]({_CODE})[)\]]")
_FLAGGED = r"^\s*(?:(-?[\d.]+)|:)(?:\s+[@a-zA-Z]{1,4})?\s*$"  # "1101 p" is provisional, and ":" is not known


def unpacked(sheet: Sheet) -> Sheet:
    r"""Eurostat's TSV has all of a row's codes in one cell, under `unit,sex,geo\TIME_PERIOD`, and flags on numbers."""
    packed = next(iter(sheet.table), "")
    if not re.fullmatch(r"\w+(,\w+)*\\\w+", packed):
        return sheet
    names = packed.partition("\\")[0].split(",")
    codes = sheet.table[packed].astype(str).str.split(",", expand=True).reindex(columns=range(len(names)))
    numbers = sheet.table.drop(columns=packed).astype(str).replace(_FLAGGED, r"\1", regex=True)
    table = pd.DataFrame({**dict(codes.set_axis(names, axis=1).items()), **dict(numbers.items())}, dtype=object)
    return replace(sheet, table=table, untyped=tuple(table))


def with_wider_ids(table: pd.DataFrame, shapes: pd.DataFrame) -> pd.DataFrame:
    """With a column more for each id that begins with a shape's, as a block group's begins with its tract's."""
    areas = [own for name in shapes if len(own := _codes(shapes[name]))]
    ids = {}
    for name in table:
        codes = _codes(table[name])
        for own in areas if len(codes) else ():
            if (width := len(own[0])) < len(codes[0]) and (starts := codes.str[:width]).isin(own).any():
                ids[f"{name} (first {width})"] = starts
    return table.assign(**ids)


def _codes(column: pd.Series) -> pd.Series:
    """A column's ids if all are codes of one width, and so of one level; else none."""
    if re.fullmatch(_LONG_CODE, "".join(key_texts(column.iloc[:1]))):
        codes = pd.Series(key_texts(column), dtype=object).str.replace(r"^\w{7}US", "", regex=True)
        if codes.str.len().nunique() == 1:
            return codes
    return pd.Series([], dtype=object)


def with_whole_ids(table: pd.DataFrame) -> pd.DataFrame:
    """With a column more for each id that is there in parts, or in one cell with a name: "28079 Madrid"."""
    ids = {}
    for scheme in _PARTS:
        parts = {
            name: size for words, size in scheme.items() for name in table if re.fullmatch(words, simplified(name))
        }
        if len(parts) > 1:
            padded = [pd.Series(key_texts(table[name]), dtype=object).str.zfill(size) for name, size in parts.items()]
            for count in range(2, len(parts) + 1):
                ids[" + ".join(list(parts)[:count])] = padded[0].str.cat(padded[1:count])
    for name in table:
        sample = [text for text in key_texts(table[name].iloc[:: len(table) // 50 + 1]) if text]
        if sum(_CODE_AND_NAME.fullmatch(text) is not None for text in sample) > len(sample) / 2:
            found = map(_CODE_AND_NAME.fullmatch, key_texts(table[name]))
            ids[f"{name} (code)"] = pd.Series([own[1] or own[2] if own else "" for own in found], dtype=object)
    return pd.concat([table, pd.DataFrame({name: ids[name] for name in ids if name not in table})], axis=1)
