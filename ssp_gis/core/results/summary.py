"""The columns of a result's summary, and what a summary of an earlier format implies for them.

It needs no numpy, as the QGIS panel shows a stored result without one.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from ..common.language import tr
from ..common.version import FORMAT_VERSION
from ..rules.table import TEXT_KINDS, Kind, all_rules
from .kinds import kind_of


class Figure(NamedTuple):
    """A column of the summary."""

    kind: type
    since: int = 1
    """The format version from which it exists. The audit of an older file does not check it."""


_COUNTS = dict.fromkeys(("n_sites", "duplicates_merged", "rows_read", "rows_skipped"), Figure(int))
_SOURCE = dict.fromkeys(
    (
        "source",
        "source_layer",
        "source_where",
        "source_x",
        "source_y",
        "source_crs",
        "source_encoding",
    ),
    Figure(str),
)
COMMON_FIGURES = {
    **_COUNTS,
    "area": Figure(str),
    "planar_crs": Figure(str),
    "sites_crs": Figure(str, since=4),
    **_SOURCE,
    **dict.fromkeys(("source_rules", "warnings"), Figure(str, since=3)),
    "version": Figure(str),
    "format_version": Figure(int),
}
"""The input and its plane. Every summary ends with these."""

_RULE_FIGURES = {
    "rules": Figure(str, since=2),
    **{rule.figure: Figure(float, rule.since) for rule in all_rules(Kind.PRICE, Kind.LENGTH)},
    **{f"{rule.name}_column": Figure(str, rule.since) for rule in all_rules(Kind.PRICE)},
    "rows_unusable": Figure(int, since=2),
    **{
        rule.figure: Figure(float if rule.unit else int, rule.since)
        for rule in all_rules(Kind.NUMBER, Kind.LEVEL)
    },
    **{rule.figure: Figure(str, rule.since) for rule in all_rules(*TEXT_KINDS)},
    **{rule.figure: Figure(bool, rule.since) for rule in all_rules(Kind.SWITCH)},
    **{f"{x.name}_column": Figure(str, x.since) for x in all_rules(Kind.SWITCH) if x.takes_column},
}
TERRAIN_FIGURES = {
    "terrain_unit": Figure(str, since=4),
    **dict.fromkeys(("terrain_lowest_m", "terrain_highest_m"), Figure(float, since=4)),
    "n_default_masts": Figure(int, since=4),
}
"""How the terrain and the masts were read, so that a slip can be seen."""

CORRIDOR_FIGURES = {
    **dict.fromkeys(("hops", "baseline_hops", "hops_saved"), Figure(int)),
    **dict.fromkeys(("n_inserted", "n_secured"), Figure(int)),
    **dict.fromkeys(("tolerance_m", "narrowest_door_m", "length_m"), Figure(float)),
    "tolerance_required_m": Figure(float),
    **dict.fromkeys(("hops_for_tolerance", "n_via"), Figure(int)),
    **dict.fromkeys(("cost", "baseline_cost", "cost_lower_bound"), Figure(float, since=2)),
    "optimal": Figure(bool, since=2),
    "hops_without_rules": Figure(int, since=2),
    **_RULE_FIGURES,
    "longest_link_m": Figure(float, since=3),
    "tolerance_ignores": Figure(str, since=3),
    "least_clearance_m": Figure(float, since=3),
    **dict.fromkeys(("backup_hops", "n_standing", "n_links_lost"), Figure(int, since=3)),
    **TERRAIN_FIGURES,
    "n_new_ends": Figure(int, since=4),
    **dict.fromkeys(("total_cost", "separation_m"), Figure(float, since=4)),
    **dict.fromkeys(("served_share", "longest_gap_m"), Figure(float, since=4)),
}
_OF_A_CORRIDOR = (
    "hops",
    "baseline_hops",
    "hops_saved",
    "hops_for_tolerance",
    "n_via",
    "hops_without_rules",
    "backup_hops",
    "separation_m",
)
TREE_FIGURES = {
    "n_terminals": Figure(int, since=2),
    "n_links": Figure(int, since=2),
    **{k: v for k, v in CORRIDOR_FIGURES.items() if k not in _OF_A_CORRIDOR},
}
ROUTE_FIGURES = {
    **dict.fromkeys(("route_length_m", "baseline_share"), Figure(float, since=4)),
    **dict.fromkeys(("min_share", "max_cost"), Figure(float, since=4)),
    **{name: figure for name, figure in TREE_FIGURES.items() if name != "n_terminals"},
}
REACH_FIGURES = {
    **dict.fromkeys(("n_reached", "most_hops", "most_baseline_hops", "max_hops"), Figure(int)),
    **dict.fromkeys(("start_x", "start_y"), Figure(float)),
}


def plan_columns(summary: Mapping[str, Any]) -> dict[str, Figure]:
    """Today's columns for the summary of a corridor, a tree or a route, whichever this is."""
    kind = kind_of(summary)
    own = CORRIDOR_FIGURES if kind.is_chain else ROUTE_FIGURES if kind.is_route else TREE_FIGURES
    return {**own, **COMMON_FIGURES}


def upgraded(summary: Mapping[str, Any]) -> Mapping[str, Any]:
    """Add the figures of later formats to a plan's summary. No stored value is changed.

    Each is None unless the summary implies it. A reader that has the layers knows some better.
    """
    version = summary.get("format_version", FORMAT_VERSION)
    if version >= FORMAT_VERSION:
        return summary
    columns = plan_columns(summary)
    added: dict[str, Any] = {name: None for name in columns if columns[name].since > version}
    if version < 2:
        added |= _costs_of_format_1(summary)
    if version < 3:
        added["warnings"] = tr("The version that made this plan did not record its warnings.")
        if summary["tolerance_m"] is not None:  # It kept no limit on links, not even the range.
            limits = (rule.name for rule in all_rules(Kind.LENGTH) if summary.get(rule.figure))
            added["tolerance_ignores"] = ", ".join(limits) or None
    if version < 4:
        added |= {"n_new_ends": 0, "total_cost": summary.get("cost", added.get("cost"))}
    return {**added, **summary}


def _costs_of_format_1(summary: Mapping[str, Any]) -> dict[str, Any]:
    """Work out the costs of a format that had none, as every site cost 1."""
    cost = max(summary["hops"] - 1.0, 0.0)
    baseline = summary.get("baseline_hops")
    # Legs between via sites may have taken a detour, of which the file says nothing.
    bound = 0.0 if summary.get("n_via") else max(cost - summary.get("hops_for_tolerance", 0), 0.0)
    return {
        "cost": cost,
        "cost_lower_bound": bound,
        "optimal": bound == cost,
        "baseline_cost": None if baseline is None else max(baseline - 1.0, 0.0),
        "build_cost": 1.0,
        "secure_cost": 1.0,
    }
