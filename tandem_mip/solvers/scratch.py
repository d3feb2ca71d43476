"""A folder for a solver's files."""

import os
import tempfile
from contextlib import suppress


def scratch_folder() -> tempfile.TemporaryDirectory[str]:
    """One with an ASCII path if that can be had: on Windows, a C library can open no other.

    The usual folder there holds the user's name.
    """
    shared = (os.environ.get(name) for name in ("PUBLIC", "PROGRAMDATA"))
    for place in (tempfile.gettempdir(), *shared, "/tmp"):
        if place and place.isascii():
            with suppress(OSError):
                return tempfile.TemporaryDirectory(dir=place, ignore_cleanup_errors=True)
    return tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
