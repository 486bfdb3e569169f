"""Invented towns, to be written as tables and found again."""

import csv
import io

import numpy as np
import pyproj


def towns(lon, lat, span=0.5, n=14):
    """Longitudes and latitudes about a centre, on whole seconds."""
    offsets = np.random.default_rng(5).uniform(-span / 2, span / 2, (2, n))
    return ((offsets + np.array([[lon], [lat]])) * 3600).round() / 3600


def projected(sites, crs):
    to_crs = pyproj.Transformer.from_crs(4326, crs, always_xy=True)
    return np.round(to_crs.transform(*sites)).astype(int)


def text_of(header, *columns, mark=","):
    """`header` is parted by |, or is None. A column may be one value for all rows."""
    n = max(len(column) for column in columns if not isinstance(column, str))
    rows = zip(*([column] * n if isinstance(column, str) else column for column in columns))
    out = io.StringIO()
    writer = csv.writer(out, delimiter=mark, lineterminator="\n")
    writer.writerows([*([] if header is None else [header.split("|")]), *rows])
    return out.getvalue()


def assert_at(found, sites):
    points = found.to_crs(4326).geometry
    np.testing.assert_allclose([points.x, points.y], sites, rtol=0, atol=1e-4)
