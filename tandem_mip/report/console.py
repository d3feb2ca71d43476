"""Printing to the terminal. A user's text is never read as markup or as control codes."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from tandem_mip.base.text import cell_text

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def console(*, stderr: bool = False) -> Console:
    made = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    if not made.is_terminal:
        made.width = 160
    return made


def plain(value: Any, style: str = "") -> Text:
    return Text(_CONTROL.sub(" ", cell_text(value)), style=style)


def say(text: str, style: str = "", *, stderr: bool = False) -> None:
    console(stderr=stderr).print(plain(text, style), soft_wrap=True)


def print_table(header: Sequence[str], rows: Iterable[Sequence[Any]], align: str = "") -> None:
    """`align` has an l or an r for each column. Without it, numbers go to the right."""
    rows = list(rows)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for place, title in enumerate(header):
        numeric = any(isinstance(row[place], int | float) for row in rows)
        to_right = align[place] == "r" if align else numeric
        table.add_column(plain(title), justify="right" if to_right else "left", overflow="fold")
    for row in rows:
        table.add_row(*map(plain, row))
    console().print(table)
