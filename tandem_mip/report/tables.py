"""A table of text, which the terminal and the pages show alike."""

from collections.abc import Sequence
from typing import NamedTuple


class Table(NamedTuple):
    """`align` has an l or an r for each column."""

    title: str
    header: Sequence[str]
    align: str
    rows: Sequence[Sequence[str]]
    note: str = ""
