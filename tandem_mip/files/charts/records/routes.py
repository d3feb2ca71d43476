"""Splitting routes that are written in one cell, such as 'Saw > Mill > Paint' or '1,4,8'."""

import re
from collections.abc import Collection, Sequence

from tandem_mip.files.sheets.moments import is_moment

# From the surest separator to the one likeliest to be part of a name.
_SEPARATORS = [
    re.compile(pattern)
    for pattern in (r"[-=–—]*>+|[→⇒➔➜⟶]", r"[;|；]", r" [-–—] ", r"[,，、]", r"[-–—]", "/", " ")
]
_STEP_TIME = re.compile(r"(?<=\w) ?\(\d+([.,]\d+)?( ?(s|min|h))?\)")
_BETWEEN_STOPS = re.compile("|".join(each.pattern for each in _SEPARATORS[:4]))


def split_routes(texts: Sequence[str]) -> list[list[str]]:
    """Each route's steps. The column as a whole decides what separates them."""
    texts = [text[1:-1] if text[:1] + text[-1:] in ("[]", "()") else text for text in texts]
    texts = [_STEP_TIME.sub("", text) for text in texts]
    uses = [sum(bool(each.search(text)) for text in texts) for each in _SEPARATORS]
    if not any(uses):
        lettered = all(re.fullmatch("[A-Z]*", text) for text in texts)
        return [list(text) if lettered else _steps(_SEPARATORS[0], text) for text in texts]
    usual = next(each for each, n in zip(_SEPARATORS, uses, strict=True) if 3 * n >= max(uses))
    if uses[-1] and all(re.fullmatch(r"([A-Za-z]+-\d+ ?)*", text) for text in texts):
        usual = _SEPARATORS[-1]  # As in 'M-1 M-2'.
    routes = [_steps(usual, text) for text in texts]
    known = {step.casefold() for route in routes if len(route) > 1 for step in route}
    return [[part for step in route for part in _parts(step, known, route)] for route in routes]


def split_stops(text: str, known: Collection[str]) -> list[str]:
    """The stops of a move, of which one cell may hold several."""
    return [text] if text in known else _steps(_BETWEEN_STOPS, text)


def has_arrows(texts: Sequence[str]) -> bool:
    return 2 * sum(bool(_SEPARATORS[0].search(text)) for text in texts) > len(texts)


def _parts(step: str, known: set[str], route: list[str]) -> list[str]:
    """A step, or the known stations in it where someone has used another separator."""
    for separator in _SEPARATORS if len(route) == 1 and step.casefold() not in known else ():
        parts = _steps(separator, step)
        if len(parts) > 1 and 2 * sum(part.casefold() in known for part in parts) > len(parts):
            return parts
    return _steps(_SEPARATORS[0], step)


def _steps(separator: re.Pattern[str], text: str) -> list[str]:
    return [step for part in separator.split(text) if (step := part.strip(" '\""))]


def look_like_routes(texts: Sequence[str]) -> bool:
    """Whether cells under no telling heading are routes: long, and over the same few stations."""
    if any(map(is_moment, texts)):
        return False
    if 2 * sum(any(each.search(text) for each in _SEPARATORS[:5]) for text in texts) <= len(texts):
        return False
    steps = [step for route in split_routes(texts) for step in route]
    return len(steps) > 2 * len(texts) and len(set(steps)) < 0.8 * len(steps)
