"""Make the Illinois sample from two packages that carry Census data. See README.md here."""

from __future__ import annotations

import argparse
import configparser
import gzip
import math
from pathlib import Path

import geopandas as gpd

NAD83 = "EPSG:4269"
ILLINOIS = "17"


def places(path: Path) -> gpd.GeoDataFrame:
    """Illinois's places, which have 7-digit codes, from the Gazetteer in radians."""
    sections = configparser.ConfigParser(interpolation=None)
    sections.read_string(gzip.decompress(path.read_bytes()).decode())
    rows = []
    for key in sorted(sections.sections()):
        code = key.removeprefix("fips")
        if len(code) == 7 and code.startswith(ILLINOIS):
            lat, lon = map(float, sections[key]["centroid"].strip("()").split(","))
            name = sections[key]["description"].removesuffix(", IL")
            rows.append((code, name, round(math.degrees(lon), 6), round(math.degrees(lat), 6)))
    codes, names, x, y = zip(*rows, strict=True)
    columns = {"USPS": "IL", "GEOID": codes, "NAME": names}
    return gpd.GeoDataFrame(columns, geometry=gpd.points_from_xy(x, y), crs=NAD83)


def boundary(path: Path) -> gpd.GeoDataFrame:
    states = gpd.read_file(path, layer="states").set_crs(NAD83, allow_override=True)
    state = states[states["id"] == ILLINOIS].rename(columns={"id": "GEOID", "name": "NAME"})
    return state.assign(STUSPS="IL")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("places", type=Path, help="places.gz of Debian's weather-util-data")
    parser.add_argument("states", type=Path, help="states-10m.json of npm's us-atlas")
    args = parser.parse_args()
    here = Path(__file__).parent
    places(args.places).to_file(here / "illinois_places.shp", RESIZE="YES")
    boundary(args.states).to_file(here / "illinois_boundary.shp", RESIZE="YES")


if __name__ == "__main__":
    main()
