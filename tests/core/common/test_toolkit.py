import numpy as np
import shapely

from ssp_gis.core.common import wkb
from ssp_gis.core.common.toolkit import repaired
from ssp_gis.geo.toolkit import GeoToolkit


def test_only_what_is_not_valid_is_repaired():
    square, bow_tie = ([[np.array([0, 2, *top, 0])]] for top in ([2 + 2j, 2j], [2j, 2 + 2j]))
    assert repaired(GeoToolkit(), square) is square
    shape = shapely.from_wkb(wkb.polygons(repaired(GeoToolkit(), bow_tie)))
    assert shape.is_valid and shape.area == 2
