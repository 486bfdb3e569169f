"""The first part of the report: the answer, in a director's words."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

from ...common.language import tr
from ...common.phrases import allowance, count, least_price, length, price
from ..kinds import kind_of
from ..steps import AGAIN, Step, has_second_route
from ..words import (
    fewer_note,
    n_to_build,
    path_sight,
    place_name,
    role_names,
    tolerance_caveat,
    total_price,
)
from .markup import Html, table, tag, together
from .route import route_story

_MOST_NAMES = 25


def site_name(step: Step) -> str:
    """Name a site in a sentence: by its name or its id, or else by its role and number."""
    if step.called:
        return step.name or tr("site {0}").format(step.id)
    unnamed = {"start": tr("the start"), "end": tr("the end"), "terminal": tr("place {0}")}
    usual = tr("new site {0}") if step.role == "inserted" else tr("no. {0}")
    return unnamed.get(step.role, usual).format(step.label)


def title_of(figures: Mapping[str, Any], steps: Sequence[Step]) -> str:
    if kind_of(figures).is_route:
        return tr("A plan to serve a route of {0}").format(length(figures["route_length_m"]))
    if not kind_of(figures).is_chain:
        return tr("A plan to join {0}").format(count(figures["n_terminals"], "place"))
    ends = (
        site_name(step) if step.called or step.lon is None else place_name(step)
        for step in (steps[0], steps[figures["hops"]])
    )
    return tr("A plan to join {0} and {1}").format(*ends)


def answer(figures: Mapping[str, Any], steps: Sequence[Step]) -> Html:
    """Write the opening: the work and its cost, a table of subtotals, and what they mean."""
    if kind_of(figures).is_route:
        said = [*route_story(figures), _saving(figures), _proof(figures)]
    else:
        said = [_joined(figures, steps), _path(figures), _saving(figures), _proof(figures)]
        said += [fewer_note(figures) or "", _doors(figures), _tolerance(figures)]
    return together(
        [
            tag("p", _lead(figures), kind="lead"),
            tag("div", _subtotals(figures, steps), kind="subtotals"),
            *(tag("p", text) for text in said if text),
        ]
    )


def _lead(figures: Mapping[str, Any]) -> str:
    """Say in one sentence what is to be built and secured, and the total cost."""
    new = n_to_build(figures)
    old = figures["n_secured"]
    text = {
        (True, True): tr("Build {0} and secure {1}, for a total cost of {2}."),
        (True, False): tr("Build {0}, for a total cost of {2}."),
        (False, True): tr("Build nothing, and secure {1}, for a total cost of {2}."),
        (False, False): tr("There is nothing to build or to secure, so the cost is {2}."),
    }[new > 0, old > 0]
    return text.format(count(new, "new site"), count(old, "existing site"), total_price(figures))


def _subtotals(figures: Mapping[str, Any], steps: Sequence[Step]) -> Html:
    """Tabulate the number and the cost of the sites, for each kind of work and in all."""
    labels = {
        "inserted": tr("New sites to build"),
        "secured": tr("Existing sites to secure"),
    }
    if figures["n_standing"] is not None:
        labels["standing"] = role_names()["standing"]
    groups = {label: [x for x in steps if x.role == role] for role, label in labels.items()}
    if ends := [step for step in steps if step.to_build]:
        groups = {tr("New sites at the places to join"): ends, **groups}
    rows: list[Sequence[object]] = []
    for label, group in groups.items():
        costs = [step.cost for step in group if step.cost is not None]
        subtotal = price(math.fsum(costs)) if len(costs) == len(group) else tr("unknown")
        rows.append([label, f"{len(group):,}", subtotal])
    total = tr("Total"), f"{sum(map(len, groups.values())):,}", total_price(figures)
    return table(["", tr("Sites"), tr("Cost")], [*rows, [tag("b", x) for x in total]], 1)


def _joined(figures: Mapping[str, Any], steps: Sequence[Step]) -> str:
    """Say what is joined, and how."""
    along = length(figures["length_m"])
    links = count(len(steps) - 1, "link")
    if not kind_of(figures).is_chain:
        names = [site_name(step) for step in steps if step.role == "terminal"]
        if len(names) > _MOST_NAMES:
            names[_MOST_NAMES:] = [tr("and {0:,} more").format(len(names) - _MOST_NAMES)]
        said = [
            tr("It joins these places by {0}, along {1}: {2}.").format(
                links, along, "; ".join(names)
            )
        ]
    elif has_second_route(steps):
        text = tr(
            "It has two routes that share no site, of {0:,} and {1:,} links, along {2} in all. So "
            "the ends stay joined if any one site between them is lost."
        )
        said = [text.format(figures["hops"], figures["backup_hops"], along)]
    else:
        said = [tr("It is a chain of {0} from site to site, along {1}.").format(links, along)]
    if via := [site_name(step) for step in steps if step.pinned]:
        said.append(tr("As asked, it passes {0}.").format("; ".join(via)))
    if any(step.role == AGAIN for step in steps):
        said.append(tr("It comes back over sites that it has passed. Each is paid for once."))
    if (metres := figures.get("separation_m")) is not None:
        text = tr("The sites of one route are at least {0} from those of the other.")
        said.append(text.format(allowance(metres)))
    if lost := figures["n_links_lost"]:
        said.append(tr("Earlier links that no longer hold: {0:,}. See the warnings.").format(lost))
    if figures["n_secured"]:
        said.append(
            tr("To secure a site is to fit out one that stands, so that the plan can use it.")
        )
    if at_ends := figures["n_new_ends"]:
        text = tr("No site stands at {0:,} of the places that it joins, so one is built there.")
        said.append(text.format(at_ends))
    else:
        said.append(tr("A site stands at each place that it joins, and costs nothing."))
    if not {"build_cost", "secure_cost"} & set((figures["rules"] or "").split(", ")):
        said.append(tr("No prices were given, so each site of new work counts as 1."))
    return " ".join(said)


def _path(figures: Mapping[str, Any]) -> str:
    """Under terrain, warn that masts which see each other need not see the traveller."""
    if not (note := path_sight(figures)):
        return ""
    return f"{tr('The masts see each other, but a traveller on the path may not see them.')} {note}"


def _at_the_ends(figures: Mapping[str, Any]) -> float:
    """What every plan pays to build at the places that it joins, as far as that is known."""
    total = figures["total_cost"]
    return 0.0 if total is None else float(total - figures["cost"])


def _saving(figures: Mapping[str, Any]) -> str:
    """Compare the cost with that of the baseline, with the new ends counted in both."""
    if not figures["n_inserted"]:
        return ""
    if figures["baseline_cost"] is None:
        return tr("No plan was found that does without building.")
    cost, without = (figures[key] + _at_the_ends(figures) for key in ("cost", "baseline_cost"))
    text = tr("The best plan found over existing sites costs {0}.")
    if figures["n_new_ends"]:
        text = tr("The best plan found that builds only at the places to join costs {0}.")
    text = text.format(price(without))
    if cost >= without:
        return f"{text} {tr('This one saves nothing on that.')}"
    saved = tr("This one saves {0}, or {1:.0%}.").format(price(without - cost), 1 - cost / without)
    return f"{text} {saved}"


def _proof(figures: Mapping[str, Any]) -> str:
    """Say that the plan is proved cheapest, or else what no plan can cost less than."""
    plans = tr("plan through the same via sites") if figures.get("n_via") else tr("plan")
    if figures["optimal"]:
        text = tr("It is proved that no {0} under the same rules and in the same area is cheaper.")
        return text.format(plans)
    if not (bound := figures["cost_lower_bound"]):
        return tr("This is the cheapest plan that was found. It is not proved cheapest.")
    text = tr(
        "This is the cheapest plan that was found. It is not proved cheapest, but no {0} under "
        "the same rules can cost less than {1}."
    )
    return text.format(plans, least_price(bound + _at_the_ends(figures)))


def _doors(figures: Mapping[str, Any]) -> str:
    """Explain what a door is, and give the width of the narrowest."""
    meaning = tr(
        "Each site has the ground that is nearer to it than to any other. A door is the stretch "
        "of border between the ground of two linked sites, which a traveller must cross."
    )
    if (narrowest := figures["narrowest_door_m"]) is None:
        return meaning
    return f"{meaning} {tr('The narrowest is {0} wide.').format(length(narrowest))}"


def _tolerance(figures: Mapping[str, Any]) -> str:
    """Say how exactly the new sites must be placed, if there are any."""
    caveat = tolerance_caveat(figures) or ""
    if figures["tolerance_m"] is None:
        return caveat
    text = tr(
        "The tolerance is how far all new sites may stand from their planned points. Here it is "
        "{0}: within that, the sites stay linked."
    )
    return f"{text.format(allowance(figures['tolerance_m']))} {caveat}".strip()
