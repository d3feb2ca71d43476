"""Instance files, and the instances that come with the package."""

from pathlib import Path
from typing import Any

from tandem_mip.files.documents import json_text, read_json
from tandem_mip.problems.errors import InputError
from tandem_mip.problems.plant import Problem

INSTANCE_FORMAT = 1


def bundled() -> dict[str, Path]:
    folder = Path(__file__).parent.parent / "instances"
    return {path.stem: path for path in sorted(folder.glob("*.json"))}


def instance_fields(path: Path) -> dict[str, Any]:
    fields = read_json(path)
    if "format" not in fields:
        raise InputError(f'{path} is not an instance file: it lacks "format": {INSTANCE_FORMAT}.')
    if fields["format"] != INSTANCE_FORMAT or isinstance(fields["format"], bool):
        raise InputError(
            f"{path} has format {fields['format']!r}, and this version of tandem-mip reads "
            f"format {INSTANCE_FORMAT}."
        )
    return {"name": path.stem} | fields


def instance_text(problem: Problem) -> str:
    return json_text({"format": INSTANCE_FORMAT} | problem.to_dict())
