"""How much the readers take, so that a huge or hostile file is refused before it fills memory."""

from pathlib import Path

from tandem_mip.base.errors import InputError
from tandem_mip.problems.from_to import MAX_STATIONS

MAX_BYTES = 100 * 2**20
MAX_DEPTH = 32
# Room for a from, to, quantity list of every pair of the most stations.
MAX_CELLS = 13_000_000
# Room for an instance of the most stations, with its pairs.
MAX_JSON_VALUES = 5_000_000


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as stream:
            size = path.stat().st_size
            check_size(size, str(path))
            # A pipe states no size.
            data = stream.read() if size else stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    check_size(len(data), str(path))
    if not data:
        raise InputError(f"{path} is empty.")
    return data


def check_size(size: int, what: str) -> None:
    if size > MAX_BYTES:
        raise InputError(f"{what} is larger than the limit of {MAX_BYTES >> 20} MB.")


def check_cells(count: int, what: str) -> None:
    if count > MAX_CELLS:
        raise InputError(
            f"{what} spans more than the limit of {MAX_CELLS:,} cells, which is room for "
            f"{MAX_STATIONS:,} stations. Delete whatever lies far from the table."
        )


def check_square(height: int, width: int, what: str) -> None:
    """A table this large in both directions is a matrix of too many stations, totals and all."""
    if min(height, width) > MAX_STATIONS + 20:
        raise InputError(
            f"{what} has {height:,} rows of {width:,} cells, "
            f"and the limit is {MAX_STATIONS:,} stations."
        )


def check_stations(count: int, what: str) -> None:
    if count > MAX_STATIONS:
        raise InputError(f"{what} has {count:,} stations, and the limit is {MAX_STATIONS:,}.")
