"""Pyomo models as files for other solvers."""

from pathlib import Path
from typing import Any

from tandem_mip.base.errors import InputError
from tandem_mip.files.atomic import check_target, replacing

_NAMED = {"symbolic_solver_labels": True}
_FORMATS: dict[str, tuple[str, dict[str, Any]]] = {
    ".lp": ("lp", _NAMED),
    ".mps": ("mps", _NAMED | {"skip_objective_sense": True}),
    ".nl": ("nl", {}),
    ".gms": ("gams", _NAMED),
}
MODEL_SUFFIXES = tuple(_FORMATS)


def write_model(model: Any, path: Path) -> None:
    check_target(path, MODEL_SUFFIXES)
    kind, options = _FORMATS[path.suffix.lower()]
    with replacing(path) as draft:
        try:
            # Without the marker, PuLP reads an MPS file's binary variables as continuous.
            model.write(str(draft), kind, io_options=options, int_marker=kind == "mps")
        except (ValueError, RuntimeError) as error:
            if "nonlinear" not in str(error):
                raise InputError(f"Cannot write {path}: {error}") from None
            raise InputError(
                f"Cannot write {path}: this format cannot hold the model's quotients. "
                "Write .nl or .gms, or use --method model-ii."
            ) from None
