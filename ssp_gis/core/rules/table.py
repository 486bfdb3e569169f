"""Every rule, declared once. See "How to add a rule" in docs/development.md.

The flags, the Processing parameters, the panel's fields, the stored summary, its audit and the
cache key are all made from this table. It needs no numpy, as the panel shows without one.
"""

from __future__ import annotations

import enum
from typing import Any, NamedTuple

from ..common.language import tr


class Kind(enum.Enum):
    POLYGONS = "polygons"
    POINTS = "points"
    PRICE = "price"
    """A number, or the name of a column."""
    LENGTH = "length"
    """Metres. Each such rule limits links, with a test in `optimise/links/limits.py`."""
    NUMBER = "number"
    """Any other, in the rule's `unit`."""
    LEVEL = "level"
    """A height in metres, which may be below 0; or False for none."""
    CHOICE = "choice"
    """One of the rule's `choices`."""
    COLUMN = "column"
    """The name of a column of metres, in the sites and the candidates."""
    SWITCH = "switch"
    """Yes or no. If it `takes_column`, also the name of a column of the sites."""
    RASTER = "raster"
    RESULTS = "results"
    """Earlier corridors or trees."""


class Group(enum.Enum):
    """The panel lists the rules under these headings, in this order."""

    PRICES = enum.auto()
    DISTANCES = enum.auto()
    TERRAIN = enum.auto()
    LAND = enum.auto()
    PLAN = enum.auto()

    @property
    def title(self) -> str:
        return {
            Group.PRICES: tr("Prices"),
            Group.DISTANCES: tr("Ranges and links"),
            Group.TERRAIN: tr("Terrain"),
            Group.LAND: tr("Where to build"),
            Group.PLAN: tr("Budget, backup, earlier plans"),
        }[self]


LAYER_KINDS = (Kind.POLYGONS, Kind.POINTS)
TEXT_KINDS = (Kind.COLUMN, Kind.CHOICE, Kind.RASTER)
"""The summary stores these as text."""


class Rule(NamedTuple):
    name: str
    """The field of `GivenRules`. With dashes it is the flag, and in capitals the parameter."""
    kind: Kind
    group: Group
    label: str
    """What QGIS calls it: in the panel, where room is short, in Processing and in messages."""
    title: str
    """What the report calls it, for a reader who has seen no option."""
    help: str
    """One sentence, for `--help` and the tooltip."""
    since: int
    """The format version from which a GeoPackage stores it."""
    default: Any = None
    noun: str = ""
    """What an error calls its number."""
    zero_is_off: bool = False
    """For a length: whether 0 means no limit. Otherwise 0 is refused."""
    may_be_zero: bool = False
    """For a number or a column: whether 0 is a value like any other."""
    unit: str = ""
    """For a number: "m", "MHz", or nothing for a count."""
    needs: str = ""
    """A rule without which this one would do nothing."""
    takes_column: bool = False
    """For a price or a switch: whether the name of a column may stand in place of its value."""
    priced_layers: tuple[str, ...] = ()
    """For a price: the rules whose layers hold that column. With none, the sites do."""
    risk: str = ""
    """What a site may do to this rule if it is off by the tolerance, as in "a site may still ...".
    Leave it empty only if `verify/` makes the tolerance keep the rule."""
    choices: tuple[str, ...] = ()
    for_trees: bool = True
    for_routes: bool = True
    stored_as: str = ""
    """Its column of the summary, if the usual name is that of a measured figure."""

    @property
    def flag(self) -> str:
        return "--" + self.name.removesuffix("_mhz").replace("_", "-")

    @property
    def in_metres(self) -> bool:
        return self.kind is Kind.LENGTH or self.unit == "m"

    @property
    def figure(self) -> str:
        """The column of the summary that stores its value."""
        if self.stored_as:
            return self.stored_as
        if self.kind is Kind.COLUMN:
            return f"{self.name}_column"
        return f"{self.name}_m" if self.in_metres else self.name


def all_rules(*kinds: Kind) -> list[Rule]:
    """The rules of these kinds, or all. It is a function so that the texts are translated anew."""
    rules = [
        Rule(
            "build_within",
            Kind.POLYGONS,
            Group.LAND,
            label=tr("Build within"),
            title=tr("Land to build on"),
            help=tr("Polygons on which new sites may stand"),
            since=2,
        ),
        Rule(
            "candidates",
            Kind.POINTS,
            Group.LAND,
            label=tr("Candidates"),
            title=tr("Candidates for new sites"),
            help=tr("Points at which new sites may stand"),
            since=2,
            risk=tr("be off its candidate"),
        ),
        Rule(
            "no_build",
            Kind.POLYGONS,
            Group.LAND,
            label=tr("No build"),
            title=tr("No-build land"),
            help=tr("Polygons on which no new site may stand, though the path may cross them"),
            since=2,
        ),
        Rule(
            "build_cost",
            Kind.PRICE,
            Group.PRICES,
            label=tr("Build cost"),
            title=tr("Price of a new site"),
            help=tr("The price of a new site, or a column of the land and the candidates"),
            since=2,
            default=1.0,
            noun=tr("build cost"),
            takes_column=True,
            priced_layers=("build_within", "candidates"),
            risk=tr("stand on dearer land"),
        ),
        Rule(
            "secure_cost",
            Kind.PRICE,
            Group.PRICES,
            label=tr("Secure cost"),
            title=tr("Price to secure an existing site"),
            help=tr("The price of using an existing site, or a column of the sites"),
            since=2,
            default=1.0,
            noun=tr("secure cost"),
            takes_column=True,
        ),
        Rule(
            "max_range",
            Kind.LENGTH,
            Group.DISTANCES,
            label=tr("Max. range"),
            title=tr("Range of a site"),
            help=tr("The most metres from the path to its site, so a link can be twice as long"),
            since=2,
            noun=tr("range"),
        ),
        Rule(
            "min_door",
            Kind.LENGTH,
            Group.DISTANCES,
            label=tr("Min. door"),
            title=tr("Narrowest door allowed"),
            help=tr("The fewest metres that a door may be wide"),
            since=2,
            noun=tr("door width"),
            zero_is_off=True,
            risk=tr("narrow a door below the least width"),
            for_routes=False,
        ),
        Rule(
            "max_link",
            Kind.LENGTH,
            Group.DISTANCES,
            label=tr("Max. link"),
            title=tr("Longest link allowed"),
            help=tr("The most metres between two linked sites, as a radio's reach is given"),
            since=3,
            noun=tr("longest link"),
        ),
        Rule(
            "site_range",
            Kind.COLUMN,
            Group.DISTANCES,
            label=tr("Own range"),
            title=tr("Range of each site"),
            help=tr("A column of the sites and candidates with each one's own range in metres"),
            since=3,
            noun=tr("range"),
        ),
        Rule(
            "switch_off",
            Kind.SWITCH,
            Group.DISTANCES,
            label=tr("Switch off"),
            title=tr("Unused sites are switched off"),
            help=tr("Existing sites have no cell unless the plan uses them: all, or by a column"),
            since=3,
            default=False,
            takes_column=True,
        ),
        Rule(
            "terrain",
            Kind.RASTER,
            Group.TERRAIN,
            label=tr("Terrain"),
            title=tr("Ground heights"),
            help=tr("A raster of ground heights, over which every link needs a line of sight"),
            since=3,
        ),
        Rule(
            "terrain_unit",
            Kind.CHOICE,
            Group.TERRAIN,
            label=tr("Terrain unit"),
            title=tr("Unit of the ground heights"),
            help=tr("The unit of the terrain's heights, in place of what the raster says"),
            since=4,
            needs="terrain",
            choices=("m", "ft", "us-ft"),
            stored_as="terrain_unit_given",
        ),
        Rule(
            "sea_level",
            Kind.LEVEL,
            Group.TERRAIN,
            label=tr("Sea level"),
            title=tr("Sea level"),
            help=tr("Lower ground is water at this height; with none, all is land"),
            since=4,
            unit="m",
            needs="terrain",
        ),
        Rule(
            "mast_height",
            Kind.NUMBER,
            Group.TERRAIN,
            label=tr("Mast height"),
            title=tr("Usual height of a mast"),
            help=tr("The metres from the ground to an antenna"),
            since=3,
            default=30.0,
            noun=tr("mast height"),
            may_be_zero=True,
            unit="m",
            needs="terrain",
        ),
        Rule(
            "site_height",
            Kind.COLUMN,
            Group.TERRAIN,
            label=tr("Own height"),
            title=tr("Height of each mast"),
            help=tr("A column of the sites and candidates with each one's mast height in metres"),
            since=3,
            noun=tr("mast height"),
            may_be_zero=True,
            needs="terrain",
        ),
        Rule(
            "traveller_height",
            Kind.NUMBER,
            Group.TERRAIN,
            label=tr("Traveller"),
            title=tr("Height of the traveller's antenna"),
            help=tr("The metres from the ground to a traveller's antenna"),
            since=4,
            default=2.0,
            noun=tr("traveller's height"),
            may_be_zero=True,
            unit="m",
            needs="terrain",
        ),
        Rule(
            "frequency_mhz",
            Kind.NUMBER,
            Group.TERRAIN,
            label=tr("Frequency"),
            title=tr("Frequency"),
            help=tr("In MHz. With it, a link must also clear most of its first Fresnel zone"),
            since=3,
            noun=tr("frequency"),
            unit="MHz",
            needs="terrain",
        ),
        Rule(
            "sight_margin",
            Kind.NUMBER,
            Group.TERRAIN,
            label=tr("Sight margin"),
            title=tr("Margin below each line of sight"),
            help=tr("The metres that every link must have to spare, for trees and raster errors"),
            since=4,
            default=0.0,
            noun=tr("sight margin"),
            may_be_zero=True,
            unit="m",
            needs="terrain",
        ),
        Rule(
            "max_new",
            Kind.NUMBER,
            Group.PLAN,
            label=tr("Max. new sites"),
            title=tr("Most new sites allowed"),
            help=tr("The most new sites of a route, or between the ends of a corridor"),
            since=3,
            noun=tr("most new sites"),
            may_be_zero=True,
            for_trees=False,
        ),
        Rule(
            "backup",
            Kind.SWITCH,
            Group.PLAN,
            label=tr("Backup"),
            title=tr("A backup route is required"),
            help=tr("A corridor's ends stay joined if any one site between them is lost"),
            since=3,
            default=False,
            for_trees=False,
            for_routes=False,
        ),
        Rule(
            "separation",
            Kind.NUMBER,
            Group.PLAN,
            label=tr("Separation"),
            title=tr("Least distance between the two routes"),
            help=tr("The least metres between a site of one route and a site of its backup"),
            since=4,
            noun=tr("separation"),
            may_be_zero=True,
            unit="m",
            needs="backup",
            risk=tr("stand nearer to the other route than the separation"),
            for_trees=False,
            stored_as="separation_required_m",
            for_routes=False,
        ),
        Rule(
            "built",
            Kind.RESULTS,
            Group.PLAN,
            label=tr("Already built"),
            title=tr("Plans that are built already"),
            help=tr("An earlier result, all of whose sites stand and cost nothing"),
            since=3,
        ),
    ]
    return [rule for rule in rules if not kinds or rule.kind in kinds]


def names_of(*kinds: Kind) -> tuple[str, ...]:
    return tuple(rule.name for rule in all_rules(*kinds))


def rule_named(name: str) -> Rule:
    return next(rule for rule in all_rules() if rule.name == name)
