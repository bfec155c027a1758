"""Turn a parameter file and `-p` pairs into checked values for each notebook, before any runs."""

import json
import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from evostruct import resources
from evostruct.errors import InputError, unknown
from evostruct.sources import parameters
from evostruct.text import read_text


def read_file(path: Path) -> dict[str, Any]:
    """The values in a TOML, YAML or JSON parameter file, or in the record of an earlier run."""
    import yaml

    text, readers = read_text(path), {".yaml": yaml.safe_load, ".yml": yaml.safe_load}
    try:
        values = (readers | {".json": json.loads}).get(path.suffix.lower(), tomllib.loads)(text)
    except (ValueError, yaml.YAMLError) as error:
        raise InputError(f"{path}: {error}") from None
    if not isinstance(values, dict):
        raise InputError(f"{path} must give parameters by name")
    return values["parameters"] if {"parameters", "versions"} <= values.keys() else values


def plan(
    names: Sequence[str], from_file: Mapping[str, Any], given: Mapping[str, Any]
) -> dict[str, dict[str, Any]]:
    """The values to pass to each notebook in `names`.

    A plain key goes to every notebook that has such a parameter, and a table named after a
    notebook to that one alone. Tables override plain keys, and `given` overrides both.
    """
    tables = {key: value for key, value in from_file.items() if isinstance(value, dict)}
    common = {key: value for key, value in from_file.items() if key not in tables}
    tables = {name: parameters.checked(name, values) for name, values in tables.items()}
    declared = {name: parameters.declared(name) for name in names}
    known = dict.fromkeys(key for name in names for key in declared[name])
    for key in [*common, *given]:
        if key not in known:
            raise unknown(
                f"parameter of {names[0]}:" if len(names) == 1 else "parameter", key, known
            )
    planned = {}
    for name in names:
        values = {**common, **tables.get(name, {}), **given}
        values = {key: value for key, value in values.items() if key in declared[name]}
        try:
            planned[name] = parameters.checked(name, values)
            _check_problems(name, planned[name])
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
    return planned


def _check_problems(name: str, values: Mapping[str, Any]) -> None:
    """Load the problems asked for, so that a wrong name or a faulty file is refused now."""
    if "problems" in values:
        from evostruct.report.selection import select_problems

        select_problems(values["problems"], name)


def refuse_inside_book(folder: Path) -> None:
    """Refuse an output folder among the committed notebooks, or one that is a file."""
    if folder.resolve().is_relative_to(resources.BOOK.resolve()):
        raise InputError(f"{folder} is among the book's sources; choose a folder elsewhere")
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file, not a folder")
