"""What the report says of a route, and of the stretches of any way."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from ...common.language import tr
from ...common.phrases import count, length, percent, price
from ..steps import Step, Stretch
from .markup import Html, table, tag, together

_MOST_ROWS = 1000


def route_story(figures: Mapping[str, Any]) -> list[str]:
    """Say how much of the route is served, what that means, and what existing sites could do."""
    said = tr("It serves {0} of a route of {1}.").format(
        percent(figures["served_share"]), length(figures["route_length_m"])
    )
    if figures["longest_gap_m"]:
        said += " " + tr("The longest gap is {0}.").format(length(figures["longest_gap_m"]))
    if figures["max_cost"] is not None:
        said += " " + tr("That is the most that was found for {0}.").format(
            price(figures["max_cost"])
        )
    if figures["n_links"]:
        said += " " + tr("The masts form one network, by {0}.").format(
            count(figures["n_links"], "link")
        )
    if not {"build_cost", "secure_cost"} & set((figures["rules"] or "").split(", ")):
        said += " " + tr("No prices were given, so each site of new work counts as 1.")
    meaning = tr("A site serves a place if it is in range, and no other existing site is nearer.")
    if figures["terrain"]:
        sight = tr("Its mast must also be in sight from {0:g} m above the ground.")
        meaning += " " + sight.format(figures["traveller_height_m"])
    alone = tr("Existing sites alone could serve {0} of it.")
    return [said, meaning, alone.format(percent(figures["baseline_share"]))]


def gap_table(stretches: Sequence[Stretch]) -> Html:
    """List the gaps, the longest first."""
    gaps = [stretch for stretch in stretches if stretch.site is None]
    if not gaps:
        return tag("p", tr("There is none."))
    rows = [[_place(gap), length(gap.length_m)] for gap in gaps]
    return _listed([tr("Its middle"), tr("Length")], rows)


def stretch_table(stretches: Sequence[Stretch], steps: Sequence[Step]) -> Html:
    """List the stretches that are served, in the order of the lines."""
    rows = [
        [f"{steps[x.site].label} {steps[x.site].called or ''}", _place(x), length(x.length_m)]
        for x in stretches
        if x.site is not None
    ]
    return _listed([tr("Served by"), tr("Its middle"), tr("Length")], rows)


def _listed(headers: list[str], rows: list[list[str]]) -> Html:
    more = tr("These are the first {0:,} of {1:,}. The layer stretches has them all.")
    note = tag("p", more.format(_MOST_ROWS, len(rows))) if len(rows) > _MOST_ROWS else None
    listed = table(headers, rows[:_MOST_ROWS], len(headers) - 1)
    return together([note, tag("div", listed, kind="sites")])


def _place(stretch: Stretch) -> str:
    if stretch.lon is None:
        return f"{stretch.x:.10g}, {stretch.y:.10g}"
    return f"{stretch.lat:.5f}, {stretch.lon:.5f}"
