"""From `--read ROLE.KEY=VALUE` to the sources of a command's files."""

from pathlib import Path
from typing import Any

from siteline.cli.flags import Inputs
from siteline.files.source import READ_KEYS, Input, Source
from siteline.files.tables.joins import Join
from siteline.model.errors import InputError


def sources_of(inputs: Inputs, **others: Path | None) -> dict[str, Input]:
    """By role, each file that was given, with what --read says of it."""
    paths = {name: value for name, value in (vars(inputs) | inputs.layers | others).items() if isinstance(value, Path)}
    said: dict[str, dict[str, Any]] = {role: {} for role in paths.keys() - {"scenario", "osm"}}
    for text in inputs.read or ():
        target, equals, value = text.partition("=")
        role, dot, key = target.strip().replace("-", "_").partition(".")
        if not equals or not dot:
            raise InputError(f"--read takes ROLE.KEY=VALUE, such as existing.layer=libraries, not '{text}'.")
        if role not in said:
            raise InputError(
                f"--read names '{role}', which has no file here. Those with one: {', '.join(sorted(said)) or 'none'}."
            )
        if key not in READ_KEYS:
            raise InputError(f"--read has no key '{key}'. Choose one of: {', '.join(READ_KEYS)}.")
        said[role][key] = value
    return {role: Source(paths[role], **own) for role, own in said.items()}


def join_of(inputs: Inputs, sources: dict[str, Input]) -> Join | None:
    if (inputs.table and not inputs.demand) or (inputs.join and not inputs.table):
        raise InputError("A join needs the demand's shapes (--demand) and a table (--table), given together.")
    return Join(sources["table"], inputs.join) if inputs.table else None
