"""What all plots share. Matplotlib is imported late, and pyplot never."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from tandem_mip.files.atomic import check_target, replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PLOT_SUFFIXES = (".png", ".svg", ".pdf")

_COLOURS = (
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9",
    "#7b3294", "#8c564b", "#6b8e23", "#c2185b", "#00838f", "#555555",
)  # fmt: skip


def colour(index: int) -> str:
    """The colour of a loop or a method."""
    return _COLOURS[index % len(_COLOURS)]


@contextmanager
def drawing(width: float, height: float) -> Iterator["Figure"]:
    """A new figure. Inside this block, text with dollar signs stays text."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    with rc_context({"text.parse_math": False, "text.usetex": False, "font.size": 9}):
        figure = Figure(figsize=(width, height), layout="constrained")
        # Notebooks show a figure by themselves only after pyplot has been imported.
        vars(figure)["_repr_png_"] = lambda: render(figure, "png", dpi=90)
        yield figure


def render(figure: "Figure", kind: str, dpi: int = 150) -> bytes:
    from matplotlib import rc_context

    buffer = io.BytesIO()
    with rc_context({"text.parse_math": False}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(buffer, format=kind, dpi=dpi)
    return buffer.getvalue()


def save_figure(figure: "Figure", path: Path) -> None:
    check_target(path, PLOT_SUFFIXES)
    with replacing(path) as draft:
        draft.write_bytes(render(figure, path.suffix[1:].lower()))
