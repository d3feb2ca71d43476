"""The sweep over loops, which is that of a floor."""

from tandem_mip.kinds.floor.sweep import over_loops

__all__ = ["over_loops"]
