"""A route in the panel and in Processing."""

import os
import sys

sys.path.insert(0, os.environ["SSP_SCRIPTS"])

import desk
import harness
import processing
from desk import controller, enter, photograph, project, settle
from harness import SAMPLE, WORK
from qgis import core
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QDockWidget

PLACES = str(SAMPLE / "illinois_places.shp")


def panel():
    return controller().panel


def seen():
    settle()
    outcome = controller().results.outcome
    return {**desk.state(), "figures": outcome and outcome.figures}


def road():
    return project.mapLayersByName("road")[0]


def drawn():
    desk.no_prompts()
    desk.install_plugin()
    desk.window.findChild(QDockWidget, "Browser").hide()
    project.addMapLayer(core.QgsVectorLayer(PLACES, "places"))
    desk.look(-89.8, 40.2, -88.8, 40.9)
    desk.action().trigger()
    panel().ends.route.click()
    for place in ((-89.6, 40.7), (-89.3, 40.6), (-89.0, 40.5)):
        desk.click(desk.pixel(*place))
    three = seen()
    desk.click(desk.pixel(-89.0, 40.5), desk.RIGHT)
    return {"three": three, "two": seen()}


def of_a_layer():
    desk.no_prompts()
    project.addMapLayer(core.QgsVectorLayer(str(WORK / "road.gpkg"), "road"))
    panel().route.layer.setLayer(road())
    desk.fill_in(panel().rules.fields["max_range"].number, "4 km")
    desk.fill_in(panel().rules.fields["build_cost"].number, "3")
    enter(panel().route.share, "90%")
    whole = seen()
    photograph("route")
    desk.will_name(WORK / "panel.html")
    panel().report.write.click()
    desk.export("panel.csv")
    panel().report.keep.click()
    road().selectByIds([2])
    return {"whole": whole, "selected": seen(), "kept": desk.kept()}


def reopened():
    project.write(str(WORK / "route.qgz"))
    desk.reopen(WORK / "route.qgz")
    saved = controller().results.outcome
    now = {**seen(), "solved again": controller().results.outcome is not saved}
    project.removeMapLayer(road())
    return {**now, "without": seen()}


def in_processing():
    given = {"SITES": PLACES, "ROUTE": str(WORK / "road.gpkg"), "MAX_RANGE": 4000, "BUILD_COST": 3}
    files = {"OUTPUT": str(WORK / "run.gpkg"), "REPORT": str(WORK / "run.html"), "LOAD": False}
    found = processing.run("ssp:route", {**given, **files, "MIN_SHARE": 0.9})
    more = {
        "BUILT": [f"{files['OUTPUT']}|layername=stretches"],
        "MIN_SHARE": 0.9,
        "OUTPUT": str(WORK / "more.gpkg"),
        "LOAD": False,
    }
    return {**found, "more": processing.run("ssp:route", {**given, **more})["COST"]}


QTimer.singleShot(0, lambda: harness.run(drawn, of_a_layer, reopened, in_processing))
