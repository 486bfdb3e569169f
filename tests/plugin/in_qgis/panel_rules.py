"""A planner's whole job in the real window: names, rules, refusals, keeping and handing on."""

import os
import sys

sys.path.insert(0, os.environ["SSP_SCRIPTS"])

import desk
import harness
from desk import (
    RIGHT,
    click,
    controller,
    enter,
    export,
    photograph,
    pixel_of,
    project,
    question,
    settle,
    steps,
)
from harness import WORK, wait
from qgis import core
from qgis.gui import QgsRubberBand
from qgis.PyQt.QtCore import QPoint, Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QDockWidget


def panel():
    return controller().panel


def layer(name):
    return project.mapLayersByName(name)[0]


def seen():
    settle()
    bands = desk.canvas.scene().items()
    return {
        **desk.state(),
        "names": [panel().ends.start.text(), panel().ends.end.text()],
        "via": [panel().ends.order.item(k).text() for k in range(panel().ends.order.count())],
        "refusals": [[p.crs, p.x, p.y, metres] for p, metres in question().refusals],
        "circles": sum(isinstance(x, QgsRubberBand) and x.numberOfVertices() > 9 for x in bands),
        "rules": panel().tabs.tabText(1),
        "choices": panel().choices(),
        "kept": desk.kept(),
    }


def begin():
    desk.no_prompts()
    desk.install_plugin()
    desk.window.findChild(QDockWidget, "Browser").hide()
    desk.action().trigger()
    enter(panel().ends.start, "Peoria")
    found = {"no layer": desk.messages()}
    for name in ("land", "lake", "spots", "sites"):
        added = project.addMapLayer(core.QgsVectorLayer(str(WORK / f"{name}.gpkg"), name))
        project.layerTreeRoot().findLayer(added).setItemVisibilityChecked(name == "sites")
    plain = {"color": "#8a8a8a", "size": "1.3", "outline_style": "no"}
    added.renderer().setSymbol(core.QgsMarkerSymbol.createSimple(plain))
    desk.iface.layerTreeView().refreshLayerSymbology(added.id())
    desk.look(-89.8, 39.9, -88.1, 40.95)
    desk.no_prompts()
    desk.iface.setActiveLayer(added)
    photograph("first")
    return {**found, "hidden": [not x.page.isVisible() for x in (panel().rules, panel().options)]}


def names():
    ends, found = panel().ends, {}
    enter(ends.end, "champaign CITY")
    enter(ends.start, "100% 'no' where")
    found["unknown"] = seen()
    popup = ends.start.choices.popup()
    desk.type_into(ends.start, "Peoria")
    wait(popup.isVisible)
    enter(ends.start, "Twin")  # Before the list has caught up.
    wait(popup.isVisible)
    found["twins"] = ends.start.choices.model().stringList()
    found["ambiguous"] = seen()
    popup.grab().save(str(WORK / "twins.png"))
    for key in (Qt.Key.Key_Down, Qt.Key.Key_Down, Qt.Key.Key_Return):
        QTest.keyClick(popup, key)
    found["second twin"] = [seen(), question().start[:2]]
    desk.type_into(ends.start, "peoria c")
    wait(popup.isVisible)
    row = popup.visualRect(popup.model().index(0, 0)).center()
    QTest.mouseClick(popup.viewport(), desk.LEFT, Qt.KeyboardModifier.NoModifier, row)
    found["plain"] = seen()
    photograph("plain")
    return found


def via_sites():
    for name in ("Clinton city", "Morton village"):
        panel().via.click()
        enter(panel().ends.via, name)
    found = {"added": seen()}
    panel().ends.order.setCurrentRow(1)
    panel().ends.up.click()
    found["reordered"] = seen()
    where = pixel_of(steps("inserted")[2].spot)
    desk.drag(where, where + QPoint(6, 0))
    found["pinned"] = seen()
    photograph("via")
    for _ in range(4):
        panel().undo.click()
    return {**found, "undone": seen()}


def refusals():
    click(pixel_of(steps("inserted")[4].spot), RIGHT)
    found = {"forbidden": seen(), "new": [[x.step.lon, x.step.lat] for x in steps("inserted")]}
    photograph("forbidden")
    click(pixel_of(question().refusals[0].spot), RIGHT)
    found["allowed"] = seen()
    panel().undo.click()
    found["again"] = seen()
    panel().undo.click()
    found["undone"] = seen()
    panel().report.keep.click()
    return found


def rules():
    form = panel().rules
    desk.show_tab(form.page)
    for rule, name in (("candidates", "spots"), ("no_build", "lake")):
        form.layers[rule].box.setLayer(layer(name))
    for price, field in (
        (form.fields["build_cost"], "price"),
        (form.fields["secure_cost"], "rent"),
    ):
        price.field.setCurrentIndex(price.field.findText(field))
    form.fields["max_range"].number.setValue(15_000)
    found = {"ruled": seen(), "refused": steps("secured")[0].spot.name}
    found["text offered"] = form.fields["secure_cost"].field.findText("NAME") > 0
    click(pixel_of(steps("secured")[0].spot), RIGHT)
    found["left out"] = seen()
    photograph("rules")
    panel().tabs.setCurrentIndex(0)
    where = pixel_of(steps("inserted")[1].spot)
    desk.drag(where, where + QPoint(2, 2))
    found["on a candidate"] = seen()
    panel().undo.click()
    settle()
    return found


def rule_layers():
    found, spots = {}, layer("spots")
    for name, change in {
        "filter": lambda: spots.setSubsetString("price > 1"),
        "no filter": lambda: spots.setSubsetString(""),
        "edit": lambda: spots.startEditing() and spots.deleteFeatures(list(range(1, 151))),
        "rollback": spots.rollBack,
        "removed": lambda: project.removeMapLayer(layer("lake")),
    }.items():
        change()
        found[name] = {"at_once": desk.summary(), **seen()}
    assert project.write(str(WORK / "removed.qgz"))
    desk.reopen(WORK / "removed.qgz")
    found["reopened"] = seen()
    desk.show_tab(panel().rules.page)
    photograph("removed")
    panel().tabs.setCurrentIndex(0)
    panel().rules.layers["no_build"].drop.click()
    found["dropped"] = seen()
    lake = project.addMapLayer(core.QgsVectorLayer(str(WORK / "lake.gpkg"), "lake"))
    project.layerTreeRoot().findLayer(lake).setItemVisibilityChecked(False)
    panel().rules.layers["no_build"].box.setLayer(lake)
    return found


def saving():
    panel().options.max_hops.setValue(5)
    panel().reach.click()
    settle()
    for limit in (4, 3):  # The second, while the map for the first is being made.
        panel().options.max_hops.setValue(limit)
    settle()
    most = layer("Reach").maximumValue(layer("Reach").fields().lookupField("hops"))
    desk.group_of("Reach map").setItemVisibilityChecked(False)
    desk.group_of("Reach map").setExpanded(False)
    panel().options.context.setChecked(True)
    found = {"saved": seen(), "most": most, "layers": sorted(project.mapLayers())}
    photograph("compared")
    assert project.write(str(WORK / "plan.qgz"))
    panel().options.context.setChecked(False)
    panel().close()
    found["closed"] = desk.markers()
    desk.action().trigger()
    found["shown"] = seen()
    project.setDirty(False)
    desk.iface.newProject(False)
    return {**found, "new project": seen()}


def next_day():
    desk.no_prompts()
    desk.install_plugin()
    desk.reopen(WORK / "plan.qgz")
    found = {"at_once": desk.summary(), "opened": seen(), "visible": panel().isVisible()}
    found["layers"] = sorted(project.mapLayers())
    photograph("next_day")
    found["hints"] = [panel().hint.text()]
    panel().pick.click()
    found["hints"].append(panel().hint.text())
    whole, found["zooms"], rows = desk.canvas.extent(), [], panel().report.steps
    desk.show_tab(rows)
    for _ in range(2):
        row = rows.visualItemRect(rows.item(1)).center()
        QTest.mouseClick(rows.viewport(), desk.LEFT, Qt.KeyboardModifier.NoModifier, row)
        found["zooms"].append(desk.canvas.extent().width() / whole.width())
        desk.canvas.setExtent(whole)
    for kind in ("CSV", "GeoJSON", "KML", "GPX"):
        export("steps", f"{kind} (*.{kind.lower()})")
    found["bad export"] = export("steps.docx")
    project.setDirty(False)
    desk.iface.newProject(False)
    outside = core.QgsVectorLayer(str(WORK / "spots.gpkg"))
    assert outside.dataProvider().deleteFeatures(list(range(1, 151)))
    desk.reopen(WORK / "plan.qgz")
    return {**found, "changed outside": seen()}


TODAY = begin, names, via_sites, refusals, rules, rule_layers, saving
QTimer.singleShot(0, lambda: harness.run(*([next_day] if "SSP_NEXT_DAY" in os.environ else TODAY)))
