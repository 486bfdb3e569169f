"""Choose the file that holds the sites, among those of a ZIP or of a transit feed's folder."""

from __future__ import annotations

import dataclasses
import re
import shutil
import tempfile
import zipfile
from collections.abc import Callable, Iterable
from pathlib import Path, PurePath, PurePosixPath
from typing import TypeVar

import shapely

from ...core.common.errors import SspError
from ...geo.notes import listing
from .. import limits
from ..records import NoLocations, Options, Records
from ..tables.delimited import read_table, table_text
from . import bundles, shapefile
from .gdal import reading
from .kinds import HEAD, kind_of

_TIERS = (
    ".shp .gpkg .fgb .parquet .geoparquet .geojson .json .kml .gpx .xlsx .kmz .zip",
    ".csv .tsv .txt .tab .dat .psv .",
    ".gdb .gml .osm .mif .ods .xml .geojsonl .jsonl .ndjson .vrt .gz",
)
"""Publishers pack the same sites in several formats. Those of an earlier tier are taken."""
_VECTORS, _TABLES, _OTHERS, _RECORDS = range(4)
_TIER_OF = {end.rstrip("."): k for k, ends in enumerate(_TIERS) for end in ends.split()}
_VAGUE = (".json", ".xml", ".vrt", ".gz", "")
"""Metadata comes under these suffixes too."""
_FEED = ("agency.txt", "routes.txt", "trips.txt", "stop_times.txt", "shapes.txt")

Name = TypeVar("Name", bound=PurePath)


def _stops(names: Iterable[Name]) -> list[Name]:
    """Find the stops file of each GTFS feed, whose other coordinates are of routes and zones."""
    names = list(names)
    feeds = {name.parent for name in names if name.name.lower() in _FEED}
    return [name for name in names if name.name.lower() == "stops.txt" and name.parent in feeds]


def stops_in_folder(folder: Path) -> Path:
    """Find the stops file of the one GTFS feed in a folder, or in its subfolders."""
    stops = _stops(folder.iterdir()) or _stops(folder.glob("*/*.txt"))
    if len(stops) != 1:
        raise SspError(
            "It is a folder, but not one GTFS feed or File Geodatabase. Name the file in it."
        )
    return stops[0]


@dataclasses.dataclass
class Archive:
    file: zipfile.ZipFile
    members: dict[PurePosixPath, zipfile.ZipInfo]
    scratch: Path
    read_file: Callable[[Path, Options, Path, bool], Records]

    def read(self, options: Options) -> Records:
        """Read the one member with points, or failing that the one with polygons."""
        tiers = self._candidates()
        chosen = [
            name
            for name in tiers
            if options.layer in (str(name), name.name, name.stem, str(name.with_suffix("")))
        ]
        if chosen:
            options = dataclasses.replace(options, layer=None)
        elif options.layer is None:
            chosen = [] if options.polygons else _stops(tiers)
        elif all(tier == _TABLES or n.suffix.lower() == ".shp" for n, tier in tiers.items()):
            raise SspError(f"It has no member '{options.layer}'. It holds: {listing(tiers)}.")
        tiers = {name: tiers[name] for name in chosen} or tiers
        found: dict[PurePosixPath, Records] = {}
        ranks: dict[PurePosixPath, tuple[bool, int]] = {}
        failures: dict[PurePosixPath, SspError] = {}
        for name, tier in sorted(tiers.items(), key=lambda item: item[1]):
            if ranks and min(ranks.values()) < (False, tier):
                break
            try:
                records = found[name] = self._read_member(name, options)
            except SspError as error:
                failures[name] = SspError(f"In its member {name}: {error}")
                # Readmes and metadata are passed over, but not a damaged file of sites.
                vague = name.suffix.lower() in _VAGUE + (".txt", ".dat") * any(
                    rank[1] < tier for rank in ranks.values()
                )
                if not (vague or isinstance(error, NoLocations)):
                    raise failures[name] from error
                continue
            plain = records.format == "JSON records" or (
                records.location and records.location.by_values
            )
            ranks[name] = (_has_points(records) == options.polygons, _RECORDS if plain else tier)
        if not found:
            raise self._nothing(failures)
        best = [name for name in ranks if ranks[name] == min(ranks.values())]
        if len(best) > 1:
            raise SspError(
                f"Several of its files could be meant: {listing(best)}. Choose one with --layer."
            )
        name = best[0]
        records = found[best[0]]
        rivals = [
            other
            for other in tiers
            if other.stem != name.stem
            and (other in found or other.suffix.lower() not in (*_VAGUE, ".txt", ".dat"))
            and (other not in failures or ranks[name][0])
        ]
        if options.polygons:  # A file of points is no rival, but one that was not looked at may be.
            rivals = [other for other in rivals if other not in found and other not in failures]
        if rivals:
            records.notes.append(
                f"Read {name} from the archive, and not {listing(rivals)}. --layer chooses."
            )
        records.format = f"{records.format}, zipped"
        records.layer = records.layer or str(name)
        return records

    def _candidates(self) -> dict[PurePosixPath, int]:
        """Rank by tier the members that may hold sites. A geodatabase has its folder's name."""
        names = [
            name
            for name in self.members
            if "__MACOSX" not in name.parts and not name.name.startswith((".", "~$"))
        ]
        bases = {name.parent for name in names if name.name.lower() == bundles.CATALOGUE}
        maps = {_base(name) for name in names if name.suffix.lower() == ".map"}
        tiers = {base if base.name else PurePosixPath(".gdb"): _OTHERS for base in sorted(bases)}
        for name in names:
            suffix = name.suffix.lower()
            if _base(name) in maps and suffix in (".tab", ".dat"):
                tiers |= {name: _OTHERS} if suffix == ".tab" else {}
            elif suffix in _TIER_OF and not (name.parent in bases and not suffix):
                tiers[name] = _TIER_OF[suffix]
        return tiers

    def _nothing(self, failures: dict[PurePosixPath, SspError]) -> SspError:
        """Make the error for an archive with no sites, from its likeliest member's failure."""

        def unlikely(name: PurePosixPath) -> tuple[bool, bool]:
            about = re.search("(?i)read.?me|licen[cs]e|metadata", name.name)
            return bool(about), name.suffix.lower() in (".xml", "")

        if failures:
            return failures[min(failures, key=unlikely)]
        return SspError(
            f"It holds no file of sites, only: {listing(self.members) or 'nothing'}. Check that it "
            "is the right archive."
        )

    def _read_member(self, name: PurePosixPath, options: Options) -> Records:
        """Read one member, unpacking it with its companion files unless it is a text table."""
        # Members are unpacked under names of our own, never under the paths that they bring.
        folder = Path(tempfile.mkdtemp(dir=self.scratch))
        if name not in self.members:
            for part in self.members:
                if str(part.parent) in (str(name), "." * (str(name) == ".gdb")) and (
                    bundles.TABLE_FILE.fullmatch(part.name)
                ):
                    self._unpack(part, folder / part.name.lower())
            return self.read_file(folder, options, self.scratch, True)
        suffix = name.suffix.lower()
        stem = re.sub(r"[^\w -]", "_", name.stem)[:80]
        with reading("a ZIP archive"), self.file.open(self.members[name]) as stream:
            kind = kind_of(stream.read(HEAD), suffix)
            stream.seek(0)
            # Its packing is checked with the whole archive's.
            text = table_text(stream, options, limits.MOST_UNPACKED) if kind == "table" else None
        if text is not None:
            return read_table(text, options)
        parts = {"shapefile": shapefile.PARTS, "MapInfo": bundles.MAPINFO_PARTS}.get(kind, ())
        for part in self.members:
            if part == name or (part.suffix.lower() in parts and _base(part) == _base(name)):
                self._unpack(part, folder / (stem + part.suffix.lower()))
        return self.read_file(folder / (stem + suffix), options, self.scratch, True)

    def _unpack(self, name: PurePosixPath, copy: Path) -> None:
        member = self.members[name]
        with reading("a ZIP archive"), self.file.open(member) as stream, copy.open("wb") as file:
            shutil.copyfileobj(stream, file)


def _base(name: PurePosixPath) -> str:
    return str(name.with_suffix("")).lower()


def _has_points(records: Records) -> bool:
    """Tell by the first rows whether the records are points, rather than lines or polygons."""
    if records.geometry is not None:
        shapes = shapely.get_parts(records.geometry[:1000])
        return bool((shapely.get_dimensions(shapes) == 0).any())
    if records.location is None:
        return True
    first = records.table.iloc[:1000, records.location.x].dropna().astype(str)
    return not (len(first) and first.str.contains("(?i)POLYGON|LINESTRING").all())
