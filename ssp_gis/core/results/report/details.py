"""The report's tables: the sites, the weakest points, and the rules, sources and warnings."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

from ...common.language import tr
from ...common.phrases import allowance, count, length, price
from ...rules.table import Kind, Rule, all_rules
from ..kinds import kind_of
from ..steps import Step, has_second_route, step_before, with_the_end_once
from ..words import (
    clearance,
    is_tight,
    spare_height,
    terrain_details,
    tight_note,
    tight_sight_note,
    work_at,
)
from .answer import site_name
from .markup import Html, facts, table, tag, together


def link_name(steps: Sequence[Step], k: int) -> str:
    """Name the link that leads to `steps[k]`. Names may repeat, so each has its number."""
    ends = (
        tr("{0} (no. {1})").format(site_name(x), x.label) if x.called else site_name(x)
        for x in (step_before(steps, k), steps[k])
    )
    return tr("from {0} to {1}").format(*ends)


def site_table(steps: Sequence[Step]) -> Html:
    """A row for each site, without the columns that would be empty."""
    listed = with_the_end_once(steps)
    on_earth = steps[0].lon is not None
    columns: dict[str, Any] = {
        tr("No."): lambda step: step.label,
        tr("Work"): work_at,
        tr("Name"): lambda step: step.name,
        tr("Id"): lambda x: x.id if x.has_own_id and x.id != x.name else None,
        tr("Latitude, longitude") if on_earth else "x, y": _place,
        tr("Linked to"): lambda step: step.from_node,
        tr("Serves"): lambda step: None if step.served_m is None else length(step.served_m),
        tr("Ground"): lambda step: _metres(step.ground_m),
        tr("Mast"): lambda step: _metres(step.mast_m),
        tr("Cost"): lambda step: tr("unknown") if step.cost is None else price(step.cost),
        tr("Tolerance"): lambda x: None if x.tolerance_m is None else allowance(x.tolerance_m),
    }
    cells = {header: list(map(value, listed)) for header, value in columns.items()}
    cells = {header: x for header, x in cells.items() if any(one is not None for one in x)}
    notes = [tr("Coordinates are in WGS 84.") if on_earth else tr("The sites have no CRS.")]
    notes += [tr("A number with a b is on the second route.")] * has_second_route(steps)
    sites = table(list(cells), zip(*cells.values()), 2 + len({tr("Name"), tr("Id")} & set(cells)))
    return together([tag("p", " ".join(notes)), tag("div", sites, kind="sites")])


def _place(step: Step) -> str | None:
    """A site's latitude and longitude, or its planar coordinates if it has no CRS."""
    if step.lon is None:
        return None if step.x is None else f"{step.x:.10g}, {step.y:.10g}"
    # Six decimals are within 0.1 m, which a tight tolerance may not allow.
    decimals = 8 if step.tolerance_m is not None and step.tolerance_m < 5 else 6
    return f"{step.lat:.{decimals}f}, {step.lon:.{decimals}f}"


def _metres(value: float | None) -> str | None:
    return None if value is None else f"{round(value, 1):,g} m"


def weakest_points(figures: Mapping[str, Any], steps: Sequence[Step]) -> Html:
    """List the longest link, the narrowest door, the least clearance and every tight link."""

    def worst(field: str, sign: int) -> int:
        return min(range(1, len(steps)), key=lambda k: sign * getattr(steps[k], field))

    found = [(tr("Longest link"), length(figures["longest_link_m"]), worst("distance_m", -1))]
    if figures["narrowest_door_m"] is not None:
        found.append(
            (tr("Narrowest door"), length(figures["narrowest_door_m"]), worst("door_m", 1))
        )
    if figures["least_clearance_m"] is not None:
        found.append((tr("Least clearance"), clearance(figures), worst("clearance_m", 1)))
    lines = [(label, f"{value}, {link_name(steps, k)}") for label, value, k in found]
    tight = [k for k in range(1, len(steps)) if is_tight(steps[k].clearance_m, figures)]
    for k in sorted(tight, key=lambda k: steps[k].clearance_m or 0):
        spare = tr("only {0} to spare").format(spare_height(steps[k].clearance_m or 0))
        lines.append((tr("Tight link"), f"{spare}, {link_name(steps, k)}"))
    return together([facts(lines), tag("p", tight_sight_note()) if tight else None])


def rules_table(figures: Mapping[str, Any]) -> Html:
    """Every rule in force, and the usual values that decide the plan, such as the prices."""
    in_force = (figures["rules"] or "").split(", ")
    lines: list[tuple[str, object]] = []
    for rule in all_rules():
        usual = rule.kind is Kind.PRICE or (rule.needs and figures.get(rule.figure) is not None)
        if rule.name in in_force or usual:
            lines.append((rule.title, tag("b", _value(rule, figures))))
    if required := figures["tolerance_required_m"]:
        lines.append((tr("Tolerance asked for"), tag("b", _exactly(required))))
    area = {
        "hull": tr("The outline of all the sites, with a margin"),
        "box": tr("A rectangle around all the sites, with a margin"),
    }
    if not kind_of(figures).is_route or figures["area"] not in area:
        lines.append(
            (tr("Study area"), area.get(figures["area"], tr("The polygons that were given")))
        )
    return facts(lines)


def _value(rule: Rule, figures: Mapping[str, Any]) -> str:
    """Put a rule's value in words: its column, its number, or the source of its layer."""
    if column := figures.get(f"{rule.name}_column"):
        return tr("Each has its own, from the column '{0}'").format(column)
    value = figures.get(rule.figure, rule.default)
    if rule.kind is Kind.PRICE:
        return tr("Not allowed") if value is None else price(value)
    if rule.kind is Kind.SWITCH:
        return tr("Yes")
    if rule.kind is Kind.LEVEL and value is None:
        return tr("None: all is land")
    if rule.kind in (Kind.LENGTH, Kind.NUMBER, Kind.LEVEL):
        return _exactly(value) if rule.in_metres else f"{value:,.10g} {rule.unit}".strip()
    lines = (line.partition(": ") for line in (figures["source_rules"] or "").splitlines())
    named = "; ".join(source for name, _, source in lines if name == rule.name)
    return named or value or tr("As stored with the result")


def _exactly(metres: float) -> str:
    return f"{metres / 1000:,.10g} km" if metres >= 1000 else f"{metres:.10g} m"


def sources_table(figures: Mapping[str, Any]) -> Html:
    """List where the sites came from, how they were read, and what made the plan."""
    rows = tr(
        "{0:,} read, {1:,} skipped for want of a location, {2:,} merged as duplicates"
    ).format(figures["rows_read"], figures["rows_skipped"], figures["duplicates_merged"])
    if unusable := figures["rows_unusable"]:
        rows += tr("; {0:,} of all layers left out for want of a price").format(unusable)
    crs = figures["source_crs"] or ""
    columns = [figures["source_x"], figures["source_y"]]
    lines = [
        (
            tr("Sites"),
            ", ".join(filter(None, [figures["source"], count(figures["n_sites"], "site")])),
        ),
        (tr("Layer"), figures["source_layer"]),
        (tr("Only where"), figures["source_where"]),
        (tr("Coordinates from"), ", ".join(filter(None, columns))),
        (tr("Coordinate system"), crs if re.fullmatch(r"\w+:\d+", crs) else None),
        (tr("Rows"), rows),
        *terrain_details(figures),
        (tr("Planned by"), f"ssp_gis {figures['version']}"),
    ]
    return facts(line for line in lines if line[1])


def warning_list(figures: Mapping[str, Any]) -> Html:
    """List the warnings that were given, and what the plan does not take into account."""
    notes = (figures["warnings"] or "").splitlines()
    notes.extend(filter(None, [tight_note(figures)]))
    if figures["terrain"]:
        notes.append(tr("Trees, buildings and signal strength are not modelled."))
    else:
        notes.append(tr("Terrain was not considered: a hill may block a link."))
    if kind_of(figures).is_route:
        notes.append(tr("There is no backup: the loss of one site may leave a gap."))
        notes += [tr("Each new site serves its stretch only from its planned point.")] * bool(
            figures["n_inserted"]
        )
    elif not (figures["backup"] or (kind_of(figures).is_chain and figures["hops"] < 2)):
        notes.append(tr("There is no backup: the loss of one site may part the places."))
    return tag("ul", *(tag("li", note) for note in notes))
