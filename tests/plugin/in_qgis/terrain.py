"""A radio planner's day: terrain in the panel and in Processing."""

import os
import sys

sys.path.insert(0, os.environ["SSP_SCRIPTS"])

import desk
import harness
import processing
from desk import controller, enter, fill_in, photograph, project, settle
from harness import SAMPLE, WORK
from osgeo import gdal
from qgis import core
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QDockWidget

TERRAIN = str(SAMPLE / "jacksboro_terrain.tif")


def panel():
    return controller().panel


def choose(rule, text):
    box = panel().rules.fields[rule].field
    box.setCurrentIndex(box.findText(text))


def seen():
    settle()
    outcome = controller().results.outcome
    return {**desk.state(), "figures": outcome and outcome.figures}


def on_terrain():
    desk.no_prompts()
    desk.install_plugin()
    desk.window.findChild(QDockWidget, "Browser").hide()
    terrain = project.addMapLayer(core.QgsRasterLayer(TERRAIN, "heights"))
    project.addMapLayer(core.QgsVectorLayer(str(WORK / "masts.gpkg"), "masts"))
    desk.look(-84.42, 36.44, -84.07, 36.74)
    desk.no_prompts()
    desk.action().trigger()
    panel().automatic.setChecked(False)
    enter(panel().ends.start, "Invented mast A")
    enter(panel().ends.end, "Invented mast L")
    panel().rules.layers["terrain"].box.setLayer(terrain)
    choose("site_height", "height_m")
    for rule, text in (("frequency_mhz", "915"), ("max_link", "12 km"), ("mast_height", "40")):
        fill_in(panel().rules.fields[rule].number, text)
    panel().automatic.setChecked(True)
    settle()
    desk.show_tab(panel().rules.page)
    photograph("terrain_rules")
    return {**seen(), "layers": [layer.name() for layer in project.mapLayers().values()]}


def profile_of_a_step():
    report, extent = panel().report, desk.canvas.extent()
    desk.show_tab(report.steps)
    hidden = not report.profile.isVisible()
    report.steps.setCurrentRow(2)
    desk.canvas.setExtent(extent)
    photograph("terrain")
    shown = report.profile.isVisible() and report.profile.sketch._asdict()
    return {"hidden at first": hidden, "sketch": shown, "caption": report.profile.caption}


def reopened():
    project.write(str(WORK / "radios.qgz"))
    desk.reopen(WORK / "radios.qgz")
    saved = controller().results.outcome
    now = seen()
    return {**now, "solved again": controller().results.outcome is not saved, **profile_of_a_step()}


def a_picture():
    picture = project.addMapLayer(core.QgsRasterLayer(str(WORK / "picture.tif"), "picture"), False)
    project.layerTreeRoot().addLayer(picture)
    panel().rules.layers["terrain"].box.setLayer(picture)
    refused = seen()
    panel().undo.click()
    return {"refused": refused, "undone": seen(), "layers": len(project.mapLayersByName(SHADE))}


SHADE = "Hillshade of picture"


def in_processing():
    masts = project.mapLayersByName("masts")[0]
    first, *_, last = (feature.geometry() for feature in masts.getFeatures())
    given = {
        "SITES": masts,
        "TERRAIN": TERRAIN,
        "SITE_HEIGHT": "height_m",
        "MAST_HEIGHT": 40,
        "FREQUENCY_MHZ": 915,
        "MAX_LINK": 12_000,
        "SITE_RANGE": "reach",
        "SWITCH_OFF": True,
    }
    ends = {"START": first, "END": last, "LOAD": False, "OUTPUT": str(WORK / "processing.gpkg")}
    ends["REPORT"] = str(WORK / "terrain.html")
    pairs = {"ORIGINS": "$id = 1", "DESTINATIONS": "$id = 12", "OUTPUT": str(WORK / "pairs.csv")}
    processing.run("ssp:matrix", {**given, **pairs})
    return processing.run("ssp:securecorridor", {**given, **ends})["COST"]


def as_downloaded():
    """The clearance between two sites over each form of one terrain, or the refusal."""

    def clearance(terrain, **more):
        given = {"SITES": str(WORK / "two.gpkg"), "TERRAIN": terrain, "MAX_NEW": 0, "LOAD": False}
        given |= {
            "START": "500500,4003000",
            "END": "505500,4003000",
            "OUTPUT": str(WORK / "o.gpkg"),
        }
        try:
            processing.run("ssp:securecorridor", {**given, **more})
        except core.QgsProcessingException as error:
            return str(error)
        summary = core.QgsVectorLayer(f"{WORK / 'o.gpkg'}|layername=summary")
        return next(summary.getFeatures())["least_clearance_m"]

    def layer(name, void=None, uses_own=True):
        raster = core.QgsRasterLayer(str(WORK / name))
        raster.dataProvider().setUseSourceNoDataValue(1, uses_own)
        if void is not None:
            raster.dataProvider().setUserNoDataValue(1, [core.QgsRasterRange(void, void)])
        return raster

    gdal.Translate(
        str(WORK / "both.gpkg"), str(WORK / "plain.tif"), creationOptions=["RASTER_TABLE=dem"]
    )
    table, member = f"GPKG:{WORK / 'both.gpkg'}:dem", f"/vsizip/{WORK / 'plain.zip'}/plain.tif"
    tiles = sorted(map(str, (WORK / "tiles").iterdir()))
    for name, sources in (("packed", [member]), ("table", [table]), ("holed", tiles[::2])):
        gdal.BuildVRT(str(WORK / f"{name}.vrt"), sources).FlushCache()
    return {
        "same": [
            *map(clearance, (str(WORK / "plain.tif"), tiles, str(WORK / "tiles"), table, member)),
            *(clearance(str(WORK / name)) for name in ("plain.zip", "packed.vrt", "table.vrt")),
            clearance(str(WORK / "feet.tif"), TERRAIN_UNIT="ft", SEA_LEVEL="none"),
            clearance(layer("scaled.tif")),
            *(clearance(core.QgsRasterLayer(name)) for name in (table, member)),
            clearance(layer("declared.tif", uses_own=False)),
        ],
        "voids": [
            *map(
                clearance, (str(WORK / "holed.vrt"), layer("scaled.tif", 20), layer("declared.tif"))
            )
        ],
        "flooded": clearance(str(WORK / "plain.tif"), SEA_LEVEL=25),
    }


def sea_and_frequency_in_the_panel():
    found = []
    fill_in(panel().rules.fields["frequency_mhz"].number, "5.8GHz")
    for text in ("none", "0"):
        fill_in(panel().rules.fields["sea_level"].number, text)
        figures = seen()["figures"]
        found.append(
            [figures["frequency_mhz"], figures["sea_level_m"], "sea_level" in figures["rules"]]
        )
    return found


SCENARIOS = (
    on_terrain,
    profile_of_a_step,
    reopened,
    a_picture,
    in_processing,
    as_downloaded,
    sea_and_frequency_in_the_panel,
)
QTimer.singleShot(0, lambda: harness.run(*SCENARIOS))
