"""The designs in what an outside program prints: one a line, or one at the end."""

import json
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from tandem_mip.base.errors import InputError
from tandem_mip.engine.run import Run
from tandem_mip.files.decoding import decode
from tandem_mip.files.designs.by_name import read_design

LONGEST_OUTPUT = 2**20
MOST_JSON_STARTS = 3000


class Output:
    """Follows the file that a program prints to. A line that is no design is its own log."""

    def __init__(self, path: Path, run: Run) -> None:
        self._path, self._run, self._place = path, run, 0

    def read_lines(self, deadline: float) -> None:
        """Submit the design on each whole new line, until the run's clock shows `deadline`."""
        with self._path.open("rb") as stream:
            stream.seek(self._place)
            while self._run.elapsed < deadline and not self._run.interrupted:
                line = stream.readline(LONGEST_OUTPUT)
                if not line.endswith(b"\n") and len(line) < LONGEST_OUTPUT:
                    return
                self._place += len(line)
                self._try(line)

    def read_end(self) -> None:
        """Submit the last design, which may span lines. Raises if there has been none at all."""
        printed = tail(self._path)
        # A program that prints faster than the referee scores most likely has its best last.
        self._try(printed.rpartition(b"\n")[0].rpartition(b"\n")[2])
        try:
            self._submit(_last_json(self._text(printed)))
        except InputError:
            if self._run.answer is None:
                raise

    def _try(self, line: bytes) -> None:
        if line.rstrip().endswith((b"]", b"}")):
            with suppress(ValueError, RecursionError):
                self._submit(json.loads(self._text(line)))

    def _submit(self, content: Any) -> None:
        self._run.submit(read_design(self._run.problem, content))

    def _text(self, printed: bytes) -> str:
        """On Windows most programs print in a code page, which the station names give away."""
        with suppress(InputError):
            return decode(printed, "The output", names=self._run.problem.stations)[0]
        return printed.decode("utf-8-sig", errors="replace")


def tail(path: Path) -> bytes:
    with path.open("rb") as stream:
        stream.seek(max(0, path.stat().st_size - LONGEST_OUTPUT))
        return stream.read()


def _last_json(printed: str) -> Any:
    """The JSON that the output ends with, since a program such as MATLAB first prints a banner."""
    starts = [match.start(1) for match in re.finditer(r"^[ \t]*([\[{])", printed, re.MULTILINE)]
    for start in reversed(starts[-MOST_JSON_STARTS:]):
        with suppress(ValueError, RecursionError):
            return json.loads(printed[start:])
    raise InputError(f"Its output does not end with a JSON list or object: {printed[-80:]!r}.")
