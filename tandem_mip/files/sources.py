"""From whatever a user names or passes to a problem."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from tandem_mip.files.instances import bundled, instance_fields
from tandem_mip.problems.errors import unknown
from tandem_mip.problems.kinds import make_problem
from tandem_mip.problems.plant import Problem


def read(source: Any, **rules: Any) -> Problem:
    """The problem in a file, a bundled instance, a dictionary, an array or a data frame.

    Keyword arguments supply or override its fields, as the command line's rules do.
    """
    if isinstance(source, Problem):
        return make_problem(source.to_dict(), rules) if rules else source
    if isinstance(source, Mapping):
        return make_problem(source, rules)
    if not isinstance(source, str | os.PathLike):
        return make_problem({"flows": source}, rules)
    path = Path(source)
    if not path.is_file():
        if str(source) not in bundled():
            raise unknown("file or bundled instance", str(source), bundled())
        path = bundled()[str(source)]
    return make_problem(instance_fields(path), rules)
