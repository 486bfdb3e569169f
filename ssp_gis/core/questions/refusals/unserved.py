"""Say where a route cannot be served, and what would serve it."""

from __future__ import annotations

import math

import numpy as np

from ...common.arrays import as_xy, kd_tree
from ...common.errors import NoCorridorError
from ...common.language import option, tr
from ...common.phrases import distance, length, percent
from ...ground.naming import PlaceNames
from ...routes.cover import Allowance
from ...routes.search import RouteSearch
from ...routes.stretches import Gap, stretches_of


def why_unserved(search: RouteSearch, allowed: Allowance, names: PlaceNames) -> NoCorridorError:
    """Name the longest stretch that no site serves; or else the link or the limit that failed."""
    best = stretches_of(search.road, search.shortlist.spots.point, search.shortlist.served)
    if best.metres[best.site < 0].sum() > allowed.lost:
        gap = best.gaps()[0]
        text = tr(
            "No site was found that may serve {0} of the route, around {1}. {2} Or ask for less: "
            "{4} can be {3} at most."
        )
        most = percent(best.share)
        remedy = _remedy(search, gap)
        return NoCorridorError(
            text.format(
                length(gap.metres), names.near(gap.middle), remedy, most, option("min_share")
            )
        )
    if search.apart is not None:
        text = tr(
            "The route needs a site at {0}, and no link was found from there to the others. Allow "
            "longer links, higher masts, or relays nearby."
        )
        return NoCorridorError(text.format(names.near(search.apart)))
    text = tr("No plan was found that builds only {0:,.0f} sites. Raise {1}, or lower {2}.")
    return NoCorridorError(text.format(allowed.new, option("max_new"), option("min_share")))


def _remedy(search: RouteSearch, gap: Gap) -> str:
    """Say what would serve the middle of a gap."""
    rules = search.rules
    at = np.array([gap.middle])
    if rules.surface is not None and np.isnan(rules.surface.heights(rules.surface.cells_at(at))[0]):
        return tr("The terrain has no ground there: add the tile that covers it.")
    reach = search.road.reach(at, rules.ranges.usual)[0] * search.road.scale_at(at)[0]
    remedy = tr("Allow a new site within {0} of that place").format(distance(reach, math.floor))
    if rules.surface is not None:
        return tr("{0} and in sight of it, or higher masts.").format(remedy)
    if len(search.shortlist.spots.point):
        away, nearest = kd_tree(search.shortlist.spots.point).query(as_xy(at))
        if away[0] <= search.road.to_rival(at)[0] + rules.snap:
            metres = rules.ground.metres(at, search.shortlist.spots.point[nearest])[0]
            return tr("{0}, or a range of {1} or more.").format(remedy, distance(metres, math.ceil))
    return f"{remedy}."
