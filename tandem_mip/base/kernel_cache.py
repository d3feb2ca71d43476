"""Compiled kernels on disk.

Numba's own cache looks at a kernel's file alone, so it keeps the constants of other files through
an upgrade, and it trusts whatever it reads. Here a file's name holds a digest of all the source
that the kernel can see, and its content holds a checksum. There is no index to damage.
"""

import hashlib
import os
import pickle
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core import caching, serialize

PACKAGE = Path(__file__).parents[1]
SUFFIX = ".kernel"
# An import inside a function gives a module no global, so no kernel can see it.
_IMPORT = re.compile(rb"^(?:from|import) tandem_mip\.([\w.]+)(?: import (\([^)]*\)|.*))?", re.M)


def cache_for(function: Callable[..., Any]) -> Any:
    """What numba's dispatcher asks for a compiled function. Raises if no folder is writable."""
    made = caching.FunctionCache(function)
    module = function.__module__.removeprefix("tandem_mip.")
    made._cache_file = KernelFiles(_folder(), module, function.__name__)
    return made


class KernelFiles:
    """One kernel's files, one for each signature and processor."""

    def __init__(self, folder: Path, module: str, name: str) -> None:
        self._folder, self._stem = folder, f"{module}-{fingerprint(module)}-{name}"

    def load(self, key: Any) -> Any:
        """None if the file is missing or damaged, so that the kernel is compiled and saved anew."""
        with suppress(OSError):
            content = self._path(key).read_bytes()
            if content[:32] == hashlib.sha256(content[32:]).digest():
                saved_key, compiled = pickle.loads(content[32:])
                return compiled if saved_key == key else None
        return None

    def save(self, key: Any, compiled: Any) -> None:
        _remove_outdated(self._folder)
        content, path = serialize.dumps((key, compiled)), self._path(key)
        draft = path.with_name(f"{path.stem}-{os.getpid()}{SUFFIX}")
        with suppress(OSError):  # A full disk costs the next run time, and nothing else.
            draft.write_bytes(hashlib.sha256(content).digest() + content)
            draft.replace(path)
        with suppress(OSError):
            draft.unlink()

    def _path(self, key: Any) -> Path:
        return self._folder / f"{self._stem}-{_digest(repr(key).encode())}{SUFFIX}"


@cache
def fingerprint(module: str) -> str:
    """A digest of a module, of all that it imports from this package, and of the compiler."""
    seen, waiting = set[str](), [module]
    while waiting:
        if (name := waiting.pop()) not in seen:
            seen.add(name)
            waiting += _imports(name)
    tools = f"{sys.implementation.cache_tag} {numba.__version__} {np.__version__}"
    return _digest(tools.encode(), *map(_source, sorted(seen)))


@cache
def _imports(module: str) -> list[str]:
    """An imported name may be a module too. One that is not has no source."""
    found = []
    for home, names in _IMPORT.findall(_source(module)):
        found += [home, *(home + b"." + name for name in re.findall(rb"\b[a-z]\w*", names))]
    return [name.decode() for name in found]


@cache
def _source(module: str) -> bytes:
    path = PACKAGE.joinpath(*module.split("."))
    for file in (f"{path}.py", path / "__init__.py"):
        with suppress(OSError):
            return Path(file).read_bytes()
    return b""


def _digest(*parts: bytes) -> str:
    return hashlib.sha256(b"\0".join(parts)).hexdigest()[:12]


@cache
def _folder() -> Path:
    """Numba's choice for this file: NUMBA_CACHE_DIR, the package, or the user's cache folder."""
    return Path(caching.FunctionCache(_digest).cache_path)


@cache
def _remove_outdated(folder: Path) -> None:
    """Those of other source, and those in numba's own format, which earlier releases wrote."""
    for path in folder.glob(f"*-*-*{SUFFIX}"):
        module, digest, *_ = path.name.split("-")
        if digest != fingerprint(module):
            with suppress(OSError):
                path.unlink()
    for path in PACKAGE.glob("**/__pycache__/*.nb[ic]"):
        with suppress(OSError):
            path.unlink()
