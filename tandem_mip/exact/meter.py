"""Counting work. Decisions hang on this count and not on the clock, so runs can be repeated."""

from collections.abc import Callable

from tandem_mip.engine.run import Run


class StoppedError(Exception):
    """The search must end in the middle of a step."""


class Meter:
    """A unit of work is about one node of exact pricing. `on_work` is told each new total."""

    def __init__(self, run: Run, on_work: Callable[[int], None] | None = None) -> None:
        self.run, self.halt = run, run.halt
        self.work = 0
        self._on_work = on_work

    def spend(self, work: int) -> None:
        self.work += work
        if self.halt[0] or self.run.stopped:
            raise StoppedError
        if self._on_work is not None:
            self._on_work(self.work)
