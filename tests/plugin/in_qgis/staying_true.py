"""What is on show stays true as the layers change, and no rule leads to a dead end."""

import os
import sys

sys.path.insert(0, os.environ["SSP_SCRIPTS"])

import desk
import harness
import processing
from desk import controller, enter, fill_in, iface, photograph, project, settle
from harness import SAMPLE, WORK, wait
from qgis import core
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QApplication, QDockWidget, QLineEdit, QPushButton

TERRAIN = str(SAMPLE / "jacksboro_terrain.tif")


def panel():
    return controller().panel


def seen():
    settle()
    outcome = controller().results.outcome
    return {**desk.state(), "figures": outcome and outcome.figures}


def begin(path, start, end, *view):
    project.setDirty(False)
    iface.newProject(False)
    sites = project.addMapLayer(core.QgsVectorLayer(str(path), "sites"))
    desk.look(*view)
    desk.no_prompts()
    desk.action().trigger()
    panel().sites.setLayer(sites)
    enter(panel().ends.start, start)
    enter(panel().ends.end, end)
    settle()
    return sites


def in_illinois():
    return begin(SAMPLE / "illinois_places.shp", "Peoria city", "Champaign city")


def in_the_hills():
    ends = "Invented mast A", "Invented mast L"
    return begin(WORK / "masts.gpkg", *ends, -84.42, 36.44, -84.07, 36.74)


def choose_terrain(path=TERRAIN, name="heights"):
    terrain = project.addMapLayer(core.QgsRasterLayer(path, name), False)
    project.layerTreeRoot().addLayer(terrain)
    panel().rules.layers["terrain"].box.setLayer(terrain)
    settle()
    return terrain


def run_dialog(name, given):
    """Run an algorithm as its dialog does: in a task, and then load its results."""
    dialog = processing.createAlgorithmDialog(name, given)
    dialog.show()
    dialog.runButton().click()
    wait(dialog.wasExecuted)
    desk.dismiss(dialog)


def install():
    desk.no_prompts()
    desk.install_plugin()
    desk.window.findChild(QDockWidget, "Browser").hide()


def other_datum():
    sites = in_illinois()
    sites.setCrs(core.QgsCoordinateReferenceSystem("EPSG:4267"))
    return seen()


def legend():
    sites = in_illinois()
    photograph("first")
    *main, more = desk.group_of("Secure corridor").children()
    found = {"main": [x.name() for x in main], "open": more.isExpanded(), **seen()}
    found["ticked"] = [x.name() for x in more.children() if x.isVisible()]
    sites.setDisplayExpression("upper(NAME) || '!'")
    return {**found, "renamed": seen()}


def built_is_edited():
    in_illinois()
    panel().report.keep.click()
    desk.pick(panel().rules.fields["built"].box, 1)
    found = {"before": seen()}
    group = project.layerTreeRoot().findGroups()[1]
    layer = group.findLayers()[0].layer()
    layer.startEditing()
    layer.deleteFeatures([2, 3, 4])
    found["editing"] = seen()
    layer.commitChanges()
    found["saved"] = seen()
    project.layerTreeRoot().removeChildNode(group)
    found["at once"] = desk.summary()
    settle()
    photograph("lost_rule")
    desk.press("Drop the rule")
    return {**found, "dropped": seen()}


def rules_set_aside():
    in_illinois()
    desk.show_tab(panel().rules.page)
    photograph("rule_groups")
    in_sight = all(not x.visibleRegion().isEmpty() for x in panel().rules.groups.values())
    fill_in(panel().rules.fields["max_link"].number, "12 km")
    fill_in(panel().rules.fields["max_new"].number, "0")
    found = {"in sight": in_sight, "too few": seen()}
    fill_in(panel().rules.fields["max_link"].number, "")
    fill_in(panel().rules.fields["mast_height"].number, "50")
    panel().ends.join.click()
    for name in ("Peoria city", "Pekin city", "Morton village"):
        enter(panel().ends.via, name)
    found["tree"] = seen()
    found["titles"] = [box.title() for box in panel().rules.groups.values()]
    found["struck"] = [k for k, x in panel().rules.labels.items() if x.font().strikeOut()]
    desk.show_tab(panel().rules.page)
    photograph("set_aside")
    panel().tabs.setCurrentIndex(0)
    panel().ends.modes[0].click()
    return {**found, "corridor": seen()}


def budget_highlight():
    in_illinois()
    page = panel().report.budgets
    page.ask.click()
    settle()
    rows = []
    for text in ("2", ""):
        fill_in(panel().rules.fields["max_new"].number, text)
        settle()
        rows.append([index.row() for index in page.table.selectionModel().selectedRows()])
    return rows


def hillshade():
    in_the_hills()
    first = choose_terrain()
    found = [desk.hillshades()]
    second = choose_terrain(str(WORK / "copy.tif"), "copy")
    found.append(desk.hillshades())
    project.removeMapLayers([first.id(), second.id()])
    settle()
    found.append(desk.hillshades())
    choose_terrain()
    return [*found, desk.hillshades()]


def reports():
    """Between them the pool's threads end, and with them any CRS that they made."""
    sites, terrain = in_the_hills(), choose_terrain()
    start, end = (f"{spot.x},{spot.y} [{spot.crs}]" for spot in desk.question().markers)
    given = {"SITES": sites.id(), "START": start, "END": end, "TERRAIN": [terrain.id()]}
    shares = []
    for k in range(2):
        run_dialog("ssp:securecorridor", {**given, "REPORT": str(WORK / f"run{k}.html")})
        desk.idle()
        shares += map(desk.shaded_share, (WORK / f"run{k}.html", desk.write_report(f"{k}.html")))
    offered = [x.text() for x in iface.messageBar().currentItem().findChildren(QPushButton)]
    return {"shares": shares, "offered": offered, **seen()}


def report_in_the_background():
    in_the_hills()
    choose_terrain(str(WORK / "brief.tif"))
    found = {}

    def accept():
        dialog = QApplication.activeModalWidget()
        found["suggested"] = dialog.findChild(QLineEdit, "fileNameEdit").text()
        dialog.setDirectory(str(WORK))
        dialog.accept()

    QTimer.singleShot(200, accept)
    panel().report.write.click()
    found["at once"] = len(controller().results.exports.tasks)
    settle()
    desk.messages()
    (WORK / "brief.tif").unlink()
    found["written"] = desk.write_report("lacking.html").exists()
    return {**found, "messages": desk.messages()}


def tables():
    sites = in_illinois()
    start, end = (f"{spot.x},{spot.y} [{spot.crs}]" for spot in desk.question().markers)
    pairs = {"ORIGINS": "NAME = 'Peoria city'", "DESTINATIONS": "NAME LIKE 'Ch%'"}
    run_dialog("ssp:matrix", {"SITES": sites.id(), **pairs})
    run_dialog("ssp:tradeoff", {"SITES": sites.id(), "START": start, "END": end})
    project.write(str(WORK / "tables.qgz"))
    desk.reopen(WORK / "tables.qgz")
    layers = (project.mapLayersByName(x)[0] for x in ("Hop matrix", "What each new site buys"))
    return [[feature["hops"] for feature in layer.getFeatures()] for layer in layers]


def towns_and_terminals():
    given = {"SITES": str(WORK / "unnamed.gpkg"), "OUTPUT": str(WORK / "tree.gpkg"), "LOAD": False}
    towns = str(SAMPLE / "illinois_places.shp")
    given.update(PLACES=towns, REPORT=str(WORK / "tree.html"))
    processing.run("ssp:tree", {**given, "TERMINALS": str(WORK / "cities.gpkg")})
    try:
        processing.run("ssp:tree", given)
    except core.QgsProcessingException as error:
        return str(error)


def format_3():
    desk.reopen(WORK / "format_3.qgz")
    saved = controller().results.outcome
    found = {"opened": seen(), "kept": desk.kept(), "broken": desk.broken()}
    found["same"] = saved is not None and controller().results.outcome is saved
    found["report"] = desk.write_report("format_3.html").exists()
    photograph("format_3")
    panel().solve.click()
    found["solved"] = seen()
    return {**found, "width": desk.result_layers()["path"].renderer().symbol().width()}


SCENARIOS = (
    install,
    other_datum,
    legend,
    built_is_edited,
    rules_set_aside,
    budget_highlight,
    hillshade,
    reports,
    report_in_the_background,
    tables,
    towns_and_terminals,
    format_3,
)
QTimer.singleShot(0, lambda: harness.run(*SCENARIOS))
