"""From whatever a user names or passes to a problem."""

import csv
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from tandem_mip.files.instances import bundled, instance_fields
from tandem_mip.problems.errors import unknown
from tandem_mip.problems.kinds import make_problem
from tandem_mip.problems.plant import Problem


def read(source: Any, **rules: Any) -> Problem:
    """The problem in a file, a bundled instance, a dictionary, an array or a data frame.

    Keyword arguments supply or override its fields, as the command line's rules do.
    """
    if isinstance(source, Problem) and not rules:
        return source
    fields = _fields(source)
    if isinstance(rules.get("stations"), str | os.PathLike):
        fields |= _station_fields(Path(rules.pop("stations")), fields["stations"])
    return make_problem(fields, rules)


def _fields(source: Any) -> dict[str, Any]:
    if isinstance(source, Problem):
        return source.to_dict()
    if isinstance(source, Mapping):
        return dict(source)
    if not isinstance(source, str | os.PathLike):
        return {"flows": source}
    path = Path(source)
    if not path.is_file():
        if str(source) not in bundled():
            raise unknown("file or bundled instance", str(source), bundled())
        path = bundled()[str(source)]
    if path.suffix.lower() == ".json":
        return instance_fields(path)
    header, *rows = _rows(path)
    by_name = {row[0]: [float(cell or 0) for cell in row[1:]] for row in rows}
    return {"name": path.stem, "stations": header[1:], "flows": [by_name[n] for n in header[1:]]}


def _station_fields(path: Path, names: list[str]) -> dict[str, Any]:
    header, *rows = _rows(path)
    by_name = {row[0]: dict(zip(header[1:], map(float, row[1:]), strict=True)) for row in rows}
    fields: dict[str, Any] = {}
    if "x" in header:
        fields["positions"] = [[by_name[name]["x"], by_name[name]["y"]] for name in names]
    if "time" in header:
        fields["times"] = [by_name[name]["time"] for name in names]
    return fields


def _rows(path: Path) -> list[list[str]]:
    return list(csv.reader(path.read_text(encoding="utf-8-sig").splitlines()))
