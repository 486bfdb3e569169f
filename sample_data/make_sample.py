"""Make the samples from two packages that carry Census data. See README.md here."""

from __future__ import annotations

import argparse
import configparser
import gzip
import math
from pathlib import Path

import geopandas as gpd

NAD83 = "EPSG:4269"
STATES = (("illinois", "17", "IL", "boundary"), ("michigan", "26", "MI", "land"))


def places(path: Path, fips: str, usps: str) -> gpd.GeoDataFrame:
    """A state's places, which have 7-digit codes, from the Gazetteer in radians."""
    sections = configparser.ConfigParser(interpolation=None)
    sections.read_string(gzip.decompress(path.read_bytes()).decode())
    rows = []
    for key in sorted(sections.sections()):
        code = key.removeprefix("fips")
        if len(code) == 7 and code.startswith(fips):
            lat, lon = map(float, sections[key]["centroid"].strip("()").split(","))
            name = sections[key]["description"].removesuffix(f", {usps}")
            rows.append((code, name, round(math.degrees(lon), 6), round(math.degrees(lat), 6)))
    codes, names, x, y = zip(*rows, strict=True)
    columns = {"USPS": usps, "GEOID": codes, "NAME": names}
    return gpd.GeoDataFrame(columns, geometry=gpd.points_from_xy(x, y), crs=NAD83)


def boundary(path: Path, fips: str, usps: str) -> gpd.GeoDataFrame:
    states = gpd.read_file(path, layer="states").set_crs(NAD83, allow_override=True)
    state = states[states["id"] == fips].rename(columns={"id": "GEOID", "name": "NAME"})
    return state.assign(STUSPS=usps)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("places", type=Path, help="places.gz of Debian's weather-util-data")
    parser.add_argument("states", type=Path, help="states-10m.json of npm's us-atlas")
    args = parser.parse_args()
    here = Path(__file__).parent
    for name, fips, usps, outline in STATES:
        places(args.places, fips, usps).to_file(here / f"{name}_places.shp", RESIZE="YES")
        boundary(args.states, fips, usps).to_file(here / f"{name}_{outline}.shp", RESIZE="YES")


if __name__ == "__main__":
    main()
