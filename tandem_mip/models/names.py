"""Names for the parts of a model in another program, which allows fewer characters."""

from collections.abc import Callable
from typing import Any


class UniqueNames:
    """Spells each part's name, and adds a number where an earlier part has that spelling."""

    def __init__(self, spell: Callable[[Any], str]) -> None:
        self._spell = spell
        self._taken: set[str] = set()

    def __call__(self, part: Any) -> str:
        name = plain = self._spell(part)
        repeat = 1
        while name in self._taken:
            repeat += 1
            name = f"{plain}_{repeat}"
        self._taken.add(name)
        return name
