"""Result files."""

from pathlib import Path

from tandem_mip.files.atomic import check_target, write_text
from tandem_mip.files.documents import json_text
from tandem_mip.result import Result

RESULT_SUFFIXES = (".json",)


def write_result(result: Result, path: Path) -> None:
    check_target(path, RESULT_SUFFIXES)
    write_text(path, json_text(result.to_dict()))
