"""The options that settle how a file is read."""

from dataclasses import dataclass, fields
from typing import Any, Self

from tandem_mip.base.errors import InputError, unknown

# For each option with a fixed choice: what a user may say, and what it means.
_CHOICES = {
    "shape": {"matrix": "matrix", "list": "list", "routing": "routing"},
    "decimal": {"point": ".", "comma": ",", ".": ".", ",": ","},
    "labels": {"yes": "yes", "no": "no"},
    "rows": {"from": "from", "to": "to"},
}
SEPARATORS = {"tab": "\t", "semicolon": ";", "comma": ",", "bar": "|", "space": " "}


@dataclass(frozen=True)
class Reading:
    """Each option is a flag of the same name. `None` leaves the choice to the reader."""

    sheet: str | None = None
    range: str | None = None
    shape: str | None = None
    quantity: str | None = None
    labels: str | None = None
    rows: str | None = None
    separator: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    stations_sheet: str | None = None
    stations_range: str | None = None

    @classmethod
    def take(cls, rules: dict[str, Any]) -> Self:
        """Remove the reading options from a call's keyword arguments."""
        given = {field.name: rules.pop(field.name, None) for field in fields(cls)}
        return cls(**{name: _checked(name, v) for name, v in given.items() if v is not None})


def _checked(name: str, value: Any) -> str:
    text = ("no", "yes")[value] if isinstance(value, bool) else str(value)
    if name in _CHOICES:
        if text.lower() not in _CHOICES[name]:
            raise unknown(f"value of --{name}", text, _CHOICES[name])
        return _CHOICES[name][text.lower()]
    if name == "separator":
        text = SEPARATORS.get(text.lower(), text.replace("\\t", "\t"))
        if len(text) != 1 or text in '"\r\n':
            raise InputError(f"--separator takes one character, or {', '.join(SEPARATORS)}.")
    return text
