"""The bound on land is a relaxation: whatever real sites can do, the balls around them can."""

import geopandas as gpd
import numpy as np
import pytest
import shapely
from helpers import points_of, series, uniform
from random_rules import plots
from slow_prices import door

from ssp_gis import Network, Rules
from ssp_gis.core.common.progress import silent
from ssp_gis.core.optimise.links.graph import Graph
from ssp_gis.core.optimise.links.region import SearchRegion
from ssp_gis.core.optimise.samplers.boxes import first_boxes, split


def prepared(seed, **limits):
    """A search region, its boxes with some split, and many points of the land with their prices."""
    random = np.random.default_rng(seed)
    land = gpd.GeoDataFrame({"price": random.integers(1, 5, 25)}, geometry=plots(random, 25))
    network = Network(series(uniform(25, seed) / 10), area="box")
    diagram, rules = (
        network._planner.diagram,
        Rules(build_within=land, build_cost="price", **limits),
    )
    region = SearchRegion(
        diagram, network._planner.prepared(diagram, network._sites.rules(rules), silent)
    )
    boxes = first_boxes(region, 0.0, 600, silent)
    boxes = split(region, 0.0, boxes, random.random(len(boxes.centre)) < 0.3)
    tries = series(uniform(3000, seed + 100) / 10)
    price = np.min(
        [np.where(tries.within(g), p, np.inf) for g, p in zip(land.geometry, land.price)], 0
    )
    on_land = np.isfinite(price) & diagram.area.covers(points_of(tries))
    return region, boxes, points_of(tries)[on_land], price[on_land]


def box_of(boxes, points):
    offset = points[:, None] - boxes.square
    inside = np.maximum(abs(offset.real), abs(offset.imag)) <= boxes.size / np.sqrt(2)
    assert inside.any(axis=1).all(), "some land is in no box"
    return inside.argmax(axis=1)


@pytest.mark.parametrize("seed", range(4))
def test_the_balls_hold_all_the_land_at_no_higher_a_price(seed):
    _, boxes, points, price = prepared(seed)
    balls = boxes.balls(0.0).only(box_of(boxes, points))
    assert (abs(points - balls.point) <= balls.radius).all() and (balls.price <= price).all()


@pytest.mark.sampled
@pytest.mark.parametrize(
    "limits",
    [{}, {"max_range": 900}, {"max_range": 2000}, {"min_door": 200}, {"max_link": 1200}],
)
@pytest.mark.parametrize("seed", range(3))
def test_every_real_link_is_a_link_of_the_balls(seed, limits):
    region, boxes, points, _ = prepared(seed, **limits)
    graph, diagram = Graph(region, boxes.balls(0.0), silent), region.diagram
    area = shapely.Polygon([(z.real, z.imag) for z in diagram.area.rings[0]])
    points = np.append(points[:150], diagram.sites)
    node = np.append(graph.first + box_of(boxes, points[:150]), region.node[: len(diagram.sites)])
    toll = np.zeros(graph.size)
    toll[: len(graph.points)] = 1  # So that the cost of a way is its hops.
    fixed, links = np.append(diagram.sites, diagram.guards), 0
    for k in range(20):
        hops = graph.spread(toll, node[[k]])[0]
        for other, point in zip(node[k + 1 :], points[k + 1 :]):
            if hops[other] > 1 and abs(point - points[k]) > 6000:
                continue  # Far beyond any disk here, and slow to confirm.
            width, needed = door(points[k], point, fixed, area)
            near = abs(point - points[k]) <= limits.get("max_link", np.inf)
            near &= needed <= limits.get("max_range", np.inf)
            if width > limits.get("min_door", 1) and near:
                assert hops[other] <= 1, f"{points[k]} and {point} are linked"
                links += 1
    assert links > 100
