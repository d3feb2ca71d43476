"""A layout file, whose content and not whose name tells its format."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from tandem_mip.base.errors import InputError
from tandem_mip.files.documents import is_json, parse_json
from tandem_mip.files.layouts.edge_tables import read_edge_table
from tandem_mip.files.layouts.joining import joined
from tandem_mip.files.layouts.lif import is_lif, read_lif
from tandem_mip.files.layouts.opentcs import is_xml, read_opentcs
from tandem_mip.files.layouts.survey import Location, Survey, Way
from tandem_mip.files.limits import read_bytes
from tandem_mip.files.reading import Reading
from tandem_mip.files.sheets.frames import is_frame
from tandem_mip.problems.aisles.layout import Layout


class Opened(NamedTuple):
    """A table of edges `took_positions` from the stations file, which then serves nothing else."""

    survey: Survey
    took_positions: bool = False

    def with_stations(self, stations: Sequence[str]) -> tuple[Layout, list[str]]:
        return joined(self.survey, stations)


def open_layout(source: Any, positions: Any, reading: Reading) -> Opened:
    """`source` is a file or a data frame of edges. `positions` is a stations file, or None."""
    content, label = source, "the data frame of edges"
    if not is_frame(source):
        label = os.fspath(source)
        content = read_bytes(Path(label))
        # --encoding may be meant for the chart alone.
        told = None if content.decode(errors="ignore").encode() == content else reading.encoding
        if is_json(Path(label), content):
            document, notes = parse_json(content, label, told, strict=False)
            survey = read_lif(document, label) if is_lif(document) else _own(document, label)
            survey.notes += notes
            return Opened(survey)
        if is_xml(content):
            return Opened(read_opentcs(content, label, told))
    return Opened(read_edge_table(content, label, positions, reading), positions is not None)


def _own(document: Mapping[str, Any], source: str) -> Survey:
    """The layout of an instance file, or such a layout alone."""
    fields = document.get("layout", document)
    if not isinstance(fields, Mapping) or not isinstance(fields.get("nodes"), Mapping):
        raise InputError(
            f"{source} is JSON, but has neither the 'layouts' of a LIF file nor the 'layout' of "
            "an instance."
        )
    try:
        layout = Layout(**fields)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    return Survey(
        source,
        "the layout of an instance",
        one_way=False,
        nodes=dict(layout.nodes),
        ways=[Way(*edge, layout.bends_between(*edge[:2])) for edge in layout.edges],
        locations=[Location(name, "", (node,)) for name, node in layout.stations.items()],
        levels={name: list(nodes) for name, nodes in layout.levels.items()},
        blocks={name: list(members) for name, members in layout.blocks.items()},
    )
