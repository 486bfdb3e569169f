"""A director's three questions, in the panel and in Processing."""

import os
import sys

sys.path.insert(0, os.environ["SSP_SCRIPTS"])

import desk
import harness
import processing
from desk import controller, enter, fill_in, photograph, project, settle
from harness import CHAMPAIGN, PEORIA, SAMPLE, WORK
from qgis import core
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QDockWidget

SITES = str(SAMPLE / "illinois_places.shp")


def panel():
    return controller().panel


def seen():
    settle()
    outcome, table = controller().results.outcome, panel().report.budgets.table
    rows = range(table.rowCount())
    cells = [[table.item(row, k).text() for k in range(4)] for row in rows]
    return {**desk.state(), "figures": outcome and outcome.figures, "table": cells}


def budgets():
    desk.no_prompts()
    desk.install_plugin()
    desk.window.findChild(QDockWidget, "Browser").hide()
    sites = project.addMapLayer(core.QgsVectorLayer(SITES, "places"))
    plain = {"color": "#8a8a8a", "size": "1.3", "outline_style": "no"}
    sites.renderer().setSymbol(core.QgsMarkerSymbol.createSimple(plain))
    desk.iface.layerTreeView().refreshLayerSymbology(sites.id())
    desk.look()
    desk.no_prompts()
    desk.action().trigger()
    enter(panel().ends.start, "Peoria city")
    enter(panel().ends.end, "Champaign city")
    settle()
    page = panel().report.budgets
    desk.show_tab(page)
    page.ask.click()
    listed = seen()
    at = page.table.visualItemRect(page.table.item(2, 0)).center()
    QTest.mouseClick(page.table.viewport(), desk.LEFT, Qt.KeyboardModifier.NoModifier, at)
    clicked = seen()
    photograph("budget")
    panel().report.keep.click()
    panel().undo.click()
    undone = seen()
    fill_in(panel().rules.fields["build_cost"].number, "2")
    return {"listed": listed, "clicked": clicked, "undone": undone, "other rule": seen()}


def backup():
    project.layerTreeRoot().findGroups()[1].setItemVisibilityChecked(False)
    field = panel().rules.fields["backup"].field
    field.setCurrentIndex(1)
    with_backup = seen()
    desk.show_tab(panel().report.steps)
    photograph("backup")
    routes = [x.label() for x in desk.result_layers()["path"].renderer().legendSymbolItems()]
    desk.will_name(WORK / "backup.html")
    panel().report.write.click()
    settle()
    desk.messages()
    panel().report.budgets.ask.click()
    no_table = seen()
    field.setCurrentIndex(0)
    return {**with_backup, "routes": routes, "no table": no_table, "after": seen()}


def extension():
    box = panel().rules.fields["built"].box
    offered = [box.itemText(k) for k in range(box.count())]
    desk.pick(box, 1)
    same = seen()
    enter(panel().ends.end, "Decatur city")
    extended = seen()
    photograph("extension")
    project.write(str(WORK / "director.qgz"))
    desk.reopen(WORK / "director.qgz")
    panel().solve.click()
    reopened = seen()
    project.layerTreeRoot().removeChildNode(project.layerTreeRoot().findGroups()[1])
    panel().solve.click()
    return {
        "offered": offered,
        "same": same,
        "extended": extended,
        "reopened": reopened,
        "gone": seen(),
    }


def from_a_file():
    desk.will_name(WORK / "earlier.gpkg")
    box = panel().rules.fields["built"].box
    desk.pick(box, box.count() - 1)
    return {**seen(), "shown": box.currentText()}


def in_processing():
    given = {"SITES": SITES, "START": "{},{}".format(*PEORIA), "END": "{},{}".format(*CHAMPAIGN)}
    processing.run("ssp:tradeoff", {**given, "OUTPUT": str(WORK / "curve.csv")})
    costs, earlier = {}, str(WORK / "earlier.gpkg")
    for name, rule in {
        "max_new": {"MAX_NEW": 0},
        "ranged": {"MAX_RANGE": 4000, "BUILD_COST": 8, "REPORT": str(WORK / "ranged.html")},
        "bad report": {"REPORT": str(WORK / "report.pdf")},
        "backup": {"BACKUP": True},
        "built": {"BUILT": earlier},
        "built twice": {"BUILT": [earlier, f"{earlier}|layername=path"]},
        "missing": {"BUILT": [earlier, str(WORK / "missing.gpkg")]},
        "no result": {"BUILT": SITES},
        "over itself": {"BUILT": earlier, "OUTPUT": earlier},
    }.items():
        more = {"LOAD": False, "OUTPUT": str(WORK / f"{name}.gpkg"), **rule}
        try:
            costs[name] = processing.run("ssp:securecorridor", {**given, **more})["COST"]
        except core.QgsProcessingException as error:
            costs[name] = str(error)
    return costs


SCENARIOS = budgets, backup, extension, from_a_file, in_processing
QTimer.singleShot(0, lambda: harness.run(*SCENARIOS))
