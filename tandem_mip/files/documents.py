"""JSON files."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from tandem_mip.problems.errors import InputError


def read_json(path: Path) -> dict[str, Any]:
    try:
        document = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except ValueError as error:
        raise InputError(f"{path} is not valid JSON: {error}.") from None
    if not isinstance(document, dict):
        raise InputError(f"{path} must hold a JSON object.")
    return document


def json_text(document: Mapping[str, Any]) -> str:
    """JSON with a line for each field, and for each row of a table."""

    def compact(value: Any) -> str:
        return json.dumps(value, allow_nan=False)

    def spread(value: Any) -> str:
        if isinstance(value, list) and value and isinstance(value[0], list | dict):
            return "[\n    " + ",\n    ".join(map(compact, value)) + "\n  ]"
        return compact(value)

    fields = (f"  {compact(name)}: {spread(value)}" for name, value in document.items())
    return "{\n" + ",\n".join(fields) + "\n}\n"
