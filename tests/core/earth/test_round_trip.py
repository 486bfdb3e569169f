"""A transform that fails in silence must never lead to an answer."""

import geopandas as gpd
import pytest
import shapely
from helpers import BOUNDARY, CHAMPAIGN, PEORIA

from ssp_gis import Network, VerificationError
from ssp_gis.geo.toolkit import GeoToolkit

TRANSFORM = GeoToolkit.transform
FAULTS = {
    "returns its input": lambda own, points, source, target: points,
    "lost the plane": lambda own, points, source, target: (
        points if "stere" in source + target else TRANSFORM(own, points, source, target)
    ),
    "is off one way": lambda own, points, source, target: (
        TRANSFORM(own, points, source, target) + 300 * ("stere" in target)
    ),
}


def clicked(lon, lat):
    return gpd.GeoSeries([shapely.Point(lon, lat)], crs=4326).to_crs(3857)


QUESTIONS = {
    "sites": lambda network: network.corridor(PEORIA, CHAMPAIGN),
    "points": lambda network: network.corridor(shapely.Point(-91.3, 39.9), shapely.Point(-88, 40)),
    "clicks": lambda network: network.corridor(clicked(-91.3, 39.9), clicked(-88, 40)),
    "reach": lambda network: network.reach(PEORIA),
}


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("question", QUESTIONS)
def test_a_transform_that_fails_between_questions(illinois, monkeypatch, fault, question):
    network = Network(illinois)
    QUESTIONS[question](network)
    monkeypatch.setattr(GeoToolkit, "transform", FAULTS[fault])
    with pytest.raises(VerificationError, match="do not come back"):
        QUESTIONS[question](network)


@pytest.mark.parametrize("fault", FAULTS)
def test_a_transform_that_never_worked(illinois, monkeypatch, fault):
    monkeypatch.setattr(GeoToolkit, "transform", FAULTS[fault])
    with pytest.raises(VerificationError, match="do not come back"):
        Network(illinois)


def test_a_transform_that_fails_for_one_crs_only(illinois, monkeypatch):
    reach, area = Network(illinois).reach(PEORIA), gpd.read_file(BOUNDARY).to_crs(3857)

    def transform(own, points, source, target):
        return points if "Pseudo" in source + target else TRANSFORM(own, points, source, target)

    monkeypatch.setattr(GeoToolkit, "transform", transform)
    near_the_origin = gpd.GeoSeries([shapely.Point(2e4, 3e4)], crs=3857)
    for ask in (reach.corridor_to, reach.hops_to, lambda _: Network(illinois, area=area)):
        with pytest.raises(VerificationError, match="do not come back"):
            ask(near_the_origin)
