"""An outside program as a method. It reads instance JSON and prints a design. No shell runs."""

import hashlib
import json
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from tandem_mip.base.errors import InputError
from tandem_mip.engine.run import Run
from tandem_mip.files.designs.by_name import read_design
from tandem_mip.files.instances import instance_text
from tandem_mip.problems.plant import Problem
from tandem_mip.study.plugins.functions import PluginError

POLL_SECONDS = 0.02
SECONDS_OVER_LIMIT = 0.5
LONGEST_OUTPUT = 2**20
MOST_JSON_STARTS = 3000


@dataclass(frozen=True)
class Command:
    """In its words, `{instance}` stands for the instance file, and `{seed}` and `{time_limit}`
    for those numbers. The instance is on standard input too."""

    words: tuple[str, ...]
    folder: Path

    @classmethod
    def parse(cls, line: str) -> Self:
        try:
            words = shlex.split(line.replace("\\", "\\\\") if os.name == "nt" else line)
        except ValueError as error:
            raise InputError(f"Cannot split the command '{line}': {error}.") from None
        if not words or shutil.which(words[0]) is None:
            raise InputError(f"The command '{line}' does not start with a program that exists.")
        return cls(tuple(words), Path.cwd())

    def digest(self) -> str:
        """Covers each file that the command names, and MATLAB functions in its folder."""
        scripts = [f"{name}.m" for name in re.findall(r"\w+", " ".join(self.words))]
        digest = hashlib.sha256()
        for name in (*self.words, *scripts):
            with suppress(OSError, ValueError):
                if (self.folder / name).is_file():
                    digest.update((self.folder / name).read_bytes())
        return digest.hexdigest()

    def __call__(self, problem: Problem, run: Run) -> None:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            instance, out, errors = (Path(scratch) / name for name in ("in.json", "out", "errors"))
            instance.write_text(instance_text(problem), encoding="utf-8")
            code = self._run(instance, out, errors, run)
            if code is None and run.interrupted:
                return
            if code is None:
                raise PluginError("The command hung: it was stopped at the time limit.")
            if code:
                last_words = " ".join(_tail(errors).split())[-300:]
                raise PluginError(f"The command exited with code {code}. {last_words}".strip())
            printed = _tail(out)
        try:
            run.submit(read_design(problem, _design_in(printed)))
        except InputError as error:
            raise PluginError(f"The command printed a broken design. {error}") from None

    def _run(self, instance: Path, out: Path, errors: Path, run: Run) -> int | None:
        """The exit code, or None if the command had to be stopped."""
        values = {"instance": instance, "seed": run.settings.seed, "time_limit": run.remaining}
        pattern = r"\{(instance|seed|time_limit)\}"
        words = [re.sub(pattern, lambda m: str(values[m[1]]), word) for word in self.words]
        with instance.open("rb") as given, out.open("wb") as printed, errors.open("wb") as noise:
            try:
                process = subprocess.Popen(
                    words,
                    stdin=given,
                    stdout=printed,
                    stderr=noise,
                    cwd=self.folder if self.folder.is_dir() else None,
                    start_new_session=True,
                )
            except OSError as error:
                raise PluginError(f"The command did not start: {error}.") from None
        try:
            give_up = run.settings.time_limit + SECONDS_OVER_LIMIT
            while run.elapsed < give_up and not run.interrupted:
                with suppress(subprocess.TimeoutExpired):
                    return process.wait(POLL_SECONDS)
            return None
        finally:
            kill_tree(process)


def kill_tree(process: "subprocess.Popen[bytes]") -> None:
    """End a process that leads its own session, and where possible whatever it started."""
    if sys.platform != "win32":
        with suppress(OSError):
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()
    process.wait()


def _tail(path: Path) -> str:
    with path.open("rb") as stream:
        stream.seek(max(0, path.stat().st_size - LONGEST_OUTPUT))
        return stream.read().decode("utf-8-sig", errors="replace")


def _design_in(printed: str) -> Any:
    """The JSON that the output ends with, since a program such as MATLAB first prints a banner."""
    starts = [match.start(1) for match in re.finditer(r"^[ \t]*([\[{])", printed, re.MULTILINE)]
    for start in reversed(starts[-MOST_JSON_STARTS:]):
        with suppress(ValueError, RecursionError):
            return json.loads(printed[start:])
    raise InputError(f"Its output does not end with a JSON list or object: {printed[-80:]!r}.")
