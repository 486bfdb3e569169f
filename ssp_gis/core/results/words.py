"""A result's summary in words, for every front end. It needs no numpy.

A summary must be of today's format.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

from ..common.language import tr
from ..common.margins import RASTER_ERROR_M
from ..common.phrases import allowance, count, least_price, length, percent, price, printable
from ..questions.budget import Budget
from ..rules.table import all_rules
from .kinds import kind_of
from .steps import AGAIN, Step

_FINEST_KEPT_M = 3.0
_MOST_NAMED = 3


def role_names() -> dict[str, str]:
    """What those who have no GIS are told of each site."""
    return {
        "start": tr("Start"),
        "end": tr("End"),
        "terminal": tr("Place to join"),
        "inserted": tr("New site"),
        "secured": tr("Secure"),
        "standing": tr("Built already"),
        AGAIN: tr("Passed again"),
    }


def work_at(step: Step) -> str:
    """A step's role in those words. An end at which no site stands is work too."""
    role = role_names()[step.role]
    return tr("{0} (new site)").format(role) if step.to_build else role


def place_name(step: Step) -> str:
    """Name a place in a few words. One with neither name nor id is known by where it is."""
    if step.called:
        return printable(step.called)
    if step.lon is None or step.lat is None:
        return tr("place {0}").format(step.label)
    return f"{abs(step.lat):.3f}°{'NS'[step.lat < 0]} {abs(step.lon):.3f}°{'EW'[step.lon < 0]}"


def question_of(figures: Mapping[str, Any], steps: Sequence[Step]) -> str:
    """Say in a few words what a plan joins or serves, as a name for its layers or its files."""
    if kind_of(figures).is_route:
        kind, _, source = (figures["source_rules"] or "").partition("\n")[0].partition(": ")
        return source if kind == "route" else length(figures["route_length_m"])
    if kind_of(figures).is_chain:
        return tr("{0} to {1}").format(place_name(steps[0]), place_name(steps[figures["hops"]]))
    names = [place_name(step) for step in steps if step.role == "terminal"]
    listed, rest = ", ".join(names[:_MOST_NAMED]), len(names) - _MOST_NAMED
    return tr("{0} and {1:,} more").format(listed, rest) if rest > 0 else listed


def n_to_build(figures: Mapping[str, Any]) -> int:
    """The new sites, with those at the ends."""
    return int(figures["n_inserted"] + figures["n_new_ends"])


def total_price(figures: Mapping[str, Any]) -> str:
    """What all the work costs, with the ends at which no site stands."""
    if (total := figures["total_cost"]) is not None:
        return price(total)
    unpriced = count(figures["n_new_ends"], "new site")
    return tr("{0} plus the unknown price of {1}").format(price(figures["cost"]), unpriced)


def is_priced(figures: Mapping[str, Any]) -> bool:
    """Whether its cost says more than its hops do."""
    if not kind_of(figures).is_chain:
        return True
    return bool(figures["rules"]) or figures["cost"] != max(figures["hops"] - 1, 0)


def summary_lines(figures: Mapping[str, Any]) -> list[tuple[str, str]]:
    """A result's summary as labels and values, for the command line, Processing and the panel."""
    return [*_work(figures), (kind_of(figures).label, headline(figures)), *details(figures)]


def _work(figures: Mapping[str, Any]) -> list[tuple[str, str]]:
    """List all that is to be done, and its price."""
    is_chain = kind_of(figures).is_chain
    secured = count(figures["n_secured"], "existing site")
    new = count(n_to_build(figures), "new site")
    if at_ends := figures["n_new_ends"]:
        new = tr("{0}, {1:,} of them at the places to join").format(new, at_ends)
    return [
        (tr("To build"), new),
        (tr("To secure"), tr("{0} between the ends").format(secured) if is_chain else secured),
        (tr("Total cost"), total_price(figures)),
    ]


def headline(figures: Mapping[str, Any]) -> str:
    """Say in a line how large the plan is, and for a corridor how it compares with the baseline."""
    if kind_of(figures).is_route:
        sites = figures["n_inserted"] + figures["n_secured"] + (figures["n_standing"] or 0)
        return tr("{0} of {1} served by {2}").format(
            percent(figures["served_share"]),
            length(figures["route_length_m"]),
            count(sites, "site"),
        )
    if not kind_of(figures).is_chain:
        sites = count(figures["n_inserted"] + figures["n_secured"], "site")
        text = tr("{0} joined by {1}").format(count(figures["n_terminals"], "place"), sites)
        standing = figures["n_standing"]
        return tr("{0}, and {1:,} built already").format(text, standing) if standing else text
    hops = count(figures["hops"], "hop")
    baseline = figures["baseline_hops"]
    if second := figures["backup_hops"]:
        return tr("{0}, and a backup of {1:,}").format(hops, second)
    if baseline is None:
        return tr("{0}; {1}").format(hops, _no_baseline(figures))
    saved = figures["hops_saved"]
    if figures["rules"]:
        return tr("{0}, against {1:,} over existing sites").format(hops, baseline)
    saving = (
        tr("{0:,} fewer, {1:.0%}").format(saved, saved / baseline) if saved > 0 else tr("no saving")
    )
    return tr("{0}, against {1:,} over existing sites ({2})").format(hops, baseline, saving)


def _no_baseline(figures: Mapping[str, Any]) -> str:
    """Why there is nothing to compare with. Without a boundary or a rule there always is."""
    if figures.get("n_via") and figures["rules"]:
        return tr("no route over existing sites alone obeys the rules and passes the via sites")
    if figures.get("n_via"):
        return tr("no route over existing sites alone passes the via sites")
    if figures["rules"]:
        return tr("no route over existing sites keeps to the rules and the study area")
    return tr("the study area's boundary cuts every route over existing sites")


def details(figures: Mapping[str, Any]) -> list[tuple[str, str]]:
    """The rest of a corridor's summary, as labels and values."""
    is_chain = kind_of(figures).is_chain
    lines = [*(cost_details(figures) if is_priced(figures) else []), *_plan_details(figures)]
    if note := fewer_note(figures):
        lines.append((tr("Fewer new sites"), note))
    lines += _gap_details(figures)
    if figures["tolerance_m"] is not None:
        lines.append(
            (
                tr("Tolerance"),
                tr("{0} at every new site at once").format(allowance(figures["tolerance_m"])),
            )
        )
    if caveat := tolerance_caveat(figures):
        lines.append((tr("Caution"), caveat))
    if (required := figures["tolerance_required_m"]) and is_chain:
        cost = count(figures["hops_for_tolerance"], "extra hop")
        lines.append(
            (
                tr("Demanded"),
                tr("a tolerance of {0}, which cost {1}").format(length(required), cost),
            )
        )
    if figures["narrowest_door_m"] is not None:
        lines.append((tr("Narrowest door"), length(figures["narrowest_door_m"])))
    if figures["longest_link_m"] is not None:
        lines.append((tr("Longest link"), length(figures["longest_link_m"])))
    if figures["least_clearance_m"] is not None:
        lines.append((tr("Least clearance"), clearance(figures)))
    if is_tight(figures["least_clearance_m"], figures):
        lines.append((tr("Tight link"), tight_sight_note()))
    lines += terrain_details(figures)
    if figures["length_m"] and not kind_of(figures).is_route:
        lines.append(
            (tr("Total length"), tr("{0} along the path").format(length(figures["length_m"])))
        )
    return lines


def fewer_note(figures: Mapping[str, Any]) -> str | None:
    """Point to the trade-off if building costs what securing does: nothing then holds it back."""
    is_same = figures["build_cost"] is not None and figures["build_cost"] == figures["secure_cost"]
    has_curve = kind_of(figures).is_chain and not figures["backup"] and figures["max_new"] is None
    fewest = int(figures["baseline_cost"] is None)
    if not (is_same and has_curve and figures["n_inserted"] > fewest):
        return None
    return tr(
        "Here a new site costs the same as an existing one, so the trade-off may find a plan that "
        "builds fewer."
    )


def _gap_details(figures: Mapping[str, Any]) -> list[tuple[str, str]]:
    """Say how much of a route, or of a path under terrain, is left unserved."""
    if kind_of(figures).is_route:
        gap = figures["longest_gap_m"]
        return [(tr("Longest gap"), length(gap) if gap else tr("none"))]
    return [(tr("Path served"), note)] if (note := path_sight(figures)) else []


def path_sight(figures: Mapping[str, Any]) -> str | None:
    """Say how much of the path sees a mast, if it was planned under terrain."""
    if figures["served_share"] is None:
        return None
    text = tr("{0} of it is in sight of a mast, from {1:g} m above the ground.")
    text = text.format(percent(figures["served_share"]), figures["traveller_height_m"])
    if not figures["longest_gap_m"]:
        return text
    more = tr("The longest gap is {0}. To keep a traveller in contact, plan the road as a route.")
    return f"{text} {more.format(length(figures['longest_gap_m']))}"


def _plan_details(figures: Mapping[str, Any]) -> list[tuple[str, str]]:
    """List what concerns the whole plan: the sites that are built already, and the backup."""
    lines = []
    if figures["n_standing"] is not None:
        lines.append(
            (
                tr("Built already"),
                tr("{0}, at no cost").format(count(figures["n_standing"], "site")),
            )
        )
        lost = tr("{0:,} no longer hold").format(figures["n_links_lost"])
        lines.append(
            (tr("Earlier links"), lost if figures["n_links_lost"] else tr("all still hold"))
        )
    if figures["backup"]:
        direct = tr("none is needed, as no site lies between the ends")
        survives = tr("the ends stay joined if any one site between them is lost")
        lines.append((tr("Backup"), survives if figures["backup_hops"] else direct))
        if figures["separation_m"] is not None:
            apart = tr("at least {0} between the two routes' sites")
            lines.append((tr("Separation"), apart.format(allowance(figures["separation_m"]))))
        if note := tight_note(figures):
            lines.append((tr("Too tight"), note))
    return lines


def tight_note(figures: Mapping[str, Any]) -> str | None:
    """Warn if the tolerance is finer than a crew with a common receiver can keep."""
    if figures["tolerance_m"] is None or figures["tolerance_m"] >= _FINEST_KEPT_M:
        return None
    text = tr("Placing a site within {0} takes a surveyor. Ask for a larger tolerance.")
    return text.format(allowance(figures["tolerance_m"]))


def budget_cells(budget: Budget) -> list[str]:
    """A row of the trade-off, under `budget_headers`."""
    if budget.cost is None or budget.cost_lower_bound is None:
        return [f"{budget.max_new:,}", "", tr("none found"), "", ""]
    proved = tr("yes") if budget.optimal else tr("no")
    bound = price(budget.cost) if budget.optimal else least_price(budget.cost_lower_bound)
    return [f"{budget.max_new:,}", f"{budget.hops:,}", price(budget.cost), bound, proved]


def budget_headers() -> list[str]:
    return [tr("New sites"), tr("Hops"), tr("Cost"), tr("Bound"), tr("Proved")]


def headroom(frequency_mhz: float | None, margin_m: float | None) -> str:
    """Say what must be clear below a line of sight. It is empty if the line alone must be."""
    zone = frequency_mhz and tr("60% of the Fresnel zone at {0:g} MHz").format(frequency_mhz)
    margin = margin_m and tr("a margin of {0}").format(length(margin_m))
    return tr(" and ").join(part for part in (zone, margin) if isinstance(part, str))


def spare_height(metres: float) -> str:
    """Format a clearance, rounded down to a tenth of a metre."""
    return f"{math.floor(10 * metres) / 10:,.1f} m"


def clearance(figures: Mapping[str, Any]) -> str:
    """Put the least clearance in words."""
    metres = spare_height(figures["least_clearance_m"])
    if needed := headroom(figures["frequency_mhz"], figures["sight_margin_m"]):
        return tr("{0} beyond {1}").format(metres, needed)
    return tr("{0} between a line of sight and the ground").format(metres)


def is_tight(clearance_m: float | None, figures: Mapping[str, Any]) -> bool:
    """Tell whether a link, with its margin, has less to spare than the raster may be wrong by."""
    margin = figures["sight_margin_m"] or 0
    return clearance_m is not None and clearance_m + margin < RASTER_ERROR_M


def tight_sight_note() -> str:
    text = tr(
        "Ground heights can be {0:g} m off, and trees are not in them. Survey such a link before "
        "you build, or plan again with a sight margin."
    )
    return text.format(RASTER_ERROR_M)


def terrain_details(figures: Mapping[str, Any]) -> list[tuple[str, str]]:
    """How the raster and the masts were read, so that a slip can be seen."""
    if not figures["terrain_unit"]:
        return []
    names = {"m": tr("metres"), "ft": tr("feet"), "us-ft": tr("US survey feet")}
    unit = tr(" and ").join(names.get(key, key) for key in figures["terrain_unit"].split(", "))
    ground = tr("{0}, read in {1}; its ground is from {2:,.0f} to {3:,.0f} m")
    ground = ground.format(
        figures["terrain"], unit, figures["terrain_lowest_m"], figures["terrain_highest_m"]
    )
    masts = tr("{0} of the plan took the default height of {1:g} m")
    masts = masts.format(
        count(figures["n_default_masts"], "site"), round(figures["mast_height_m"], 2)
    )
    return [(tr("Terrain"), ground), (tr("Masts"), masts)]


def tolerance_caveat(figures: Mapping[str, Any]) -> str | None:
    """What may go wrong although every new site is within the tolerance, if anything."""
    if figures["terrain"] and figures["n_inserted"]:
        return tr("Build each new site at its planned point: sight was checked only from there.")
    # Today's tolerance keeps the range, so that rule has no risk. A stored one may not.
    risks = {rule.name: rule.risk for rule in all_rules()} | {"max_range": tr("be out of range")}
    ignored = (figures["tolerance_ignores"] or "").split(", ")
    listed = tr(", or ").join(risk for name, risk in risks.items() if name in ignored)
    return tr("Within the tolerance, a site may still {0}.").format(listed) if listed else None


def cost_details(figures: Mapping[str, Any]) -> list[tuple[str, str]]:
    """What the rules cost, and whether anything cheaper is ruled out."""
    proof = tr("proved cheapest") if figures["optimal"] else tr("not proved cheapest")
    if not figures["optimal"] and figures["cost_lower_bound"]:
        proof = tr("not proved cheapest: none can cost less than {0}").format(
            least_price(figures["cost_lower_bound"])
        )
    baseline = figures["baseline_cost"]
    cost = price(figures["cost"])
    if baseline is not None:
        existing = tr("costs {0}").format(price(baseline))
    elif kind_of(figures).is_route:
        existing = tr("serves {0} at most").format(percent(figures["baseline_share"]))
    else:
        existing = _no_baseline(figures)
    if figures["n_new_ends"]:
        cost = tr("{0} between the ends").format(cost)
        if baseline is not None:
            existing = tr("{0} between the ends, which must still be built").format(existing)
    if figures.get("n_via"):
        proof = tr("{0}, through these via sites").format(proof)
    lines = [(tr("Cost"), f"{cost}, {proof}"), (tr("Existing only"), existing)]
    if figures.get("hops_without_rules") is not None:
        lines.append((tr("With no rules"), count(figures["hops_without_rules"], "hop")))
    return lines


def no_zones_note() -> str:
    return tr("Build zones know no rules, so that layer is left empty.")
