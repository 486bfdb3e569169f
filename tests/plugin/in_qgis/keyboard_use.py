"""The panel on a small screen, from the keyboard: solving on demand, typing, undoing, recalling."""

import gc
import os
import sys
import threading

sys.path.insert(0, os.environ["SSP_SCRIPTS"])

import desk
import harness
from desk import canvas, controller, enter, fill_in, photograph, project, question, settle
from harness import SAMPLE, WORK
from qgis import core
from qgis.PyQt.QtCore import QLocale, QPoint, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QDockWidget

TYPED = (
    "40.5N 89.25W",
    "89°15'W, 40°30'00\"N",
    "N 40 30 W 89 15",
    "40.5, -89.25",
    "-89.25,40.5",
    "40,5; -89,25",
    "-9935264.55 4938869.18",
    "309340.9, 4485686.7 [EPSG:32616]",
)
COLLECTED_ON = set()
gc.callbacks.append(lambda *_: COLLECTED_ON.add(threading.current_thread().name))


def panel():
    return controller().panel


def rule(name):
    return panel().rules.fields[name].number


def seen():
    settle()
    return {**desk.state(), "rules": panel().rules.value()._asdict(), "kept": desk.kept()}


def begin():
    desk.no_prompts()
    desk.install_plugin()
    desk.window.resize(1366, 700)  # A screen of 768 has a title bar and a task bar too.
    desk.window.findChild(QDockWidget, "Browser").hide()
    sites = project.addMapLayer(core.QgsVectorLayer(str(SAMPLE / "illinois_places.shp"), "places"))
    plain = {"color": "#8a8a8a", "size": "1.3", "outline_style": "no"}
    sites.renderer().setSymbol(core.QgsMarkerSymbol.createSimple(plain))
    desk.iface.layerTreeView().refreshLayerSymbology(sites.id())
    desk.look(-89.5, 37, -88.5, 37.7)
    desk.no_prompts()
    desk.action().trigger()
    photograph("first")


def in_view():
    spots = [*question().markers, *(row.spot for row in controller().results.steps())]
    return all(canvas.extent().contains(spot.seen_in(project.crs())) for spot in spots)


def typed_places():
    found, ends = {"in view": [], "read": {}}, panel().ends
    for box, name in ((ends.start, "Peoria city"), (ends.end, "Champaign city")):
        enter(box, name)
        settle()
        found["in view"].append(in_view())
    photograph("plain")
    for text in (*TYPED, "40.5N 89.25N", "40 61 N 89 W"):
        ends.end.setText(text)
        ends.end.setModified(True)
        ends.end.returnPressed.emit()
        settle()
        at = question().end.seen_in(core.QgsCoordinateReferenceSystem("EPSG:4326"))
        found["read"][text] = desk.messages() or [at.x(), at.y()]
        enter(ends.end, "Champaign city")
    return found


def typed_numbers():
    panel().automatic.setChecked(False)
    found = {}
    for text in ("15 km", "9mi", "40,000 ft", "12000", "1,5 km", "15 kg", "-3", ""):
        fill_in(rule("max_range"), text)
        found[text] = [question().rules.max_range, rule("max_range").text(), desk.messages()]
    for text in ("120,000", "cheap", ""):
        fill_in(rule("build_cost"), text)
        found[f"price {text}"] = [question().rules.build_cost, desk.messages()]
    QLocale.setDefault(QLocale("de_DE"))
    fill_in(rule("min_door"), "1.250 m")
    found["German"] = [question().rules.min_door, rule("min_door").text()]
    QLocale.setDefault(QLocale("en_US"))
    fill_in(rule("min_door"), "")
    return found


def on_demand():
    fill_in(rule("max_range"), "12 km")
    fill_in(rule("build_cost"), "2")
    found = {"waiting": seen()}
    photograph("waiting")
    panel().solve.click()
    panel().report.cancel.click()
    found["cancelled"] = seen()
    photograph("cancelled")
    panel().solve.click()
    found["solved"] = seen()
    panel().automatic.setChecked(True)
    return found


def undoing():
    found = {}
    for name, button in (("undone", "undo"), ("twice", "undo"), ("redone", "redo")):
        getattr(panel(), button).click()
        found[name] = seen()
    panel().redo.click()
    return {**found, "last": seen(), "no more": not panel().redo.isEnabled()}


def printed():
    label = "[% @secure_corridor_hops %] hops; [% @secure_corridor_summary %]"
    context = core.QgsPrintLayout(project).createExpressionContext()
    return core.QgsExpression.replaceExpressionText(label, context)


def recalling():
    found = {"first": seen(), "printed": printed()}
    panel().report.keep.click()
    fill_in(rule("max_range"), "")
    found["withdrawn"] = printed()
    fill_in(panel().options.tolerance, "200")
    panel().options.area.setCurrentIndex(1)
    panel().ends.join.click()
    for name in ("Peoria city", "Pontiac city", "Decatur city"):
        enter(panel().ends.via, name)
    settle()
    panel().report.keep.click()
    found["tree"] = seen()
    ends = desk.result_layers()["secured_sites"]
    label, context = (
        core.QgsExpression(ends.labeling().settings().fieldName),
        ends.createExpressionContext(),
    )
    found["labels"] = [
        context.setFeature(f) or label.evaluate(context)
        for f in ends.getFeatures("role = 'terminal'")
    ]
    found["legend"] = [x.label() for x in ends.renderer().legendSymbolItems()]
    found["crs"] = ends.crs().description()
    desk.show_tab(panel().report.steps)
    photograph("tree")
    desk.recall(0)
    found["recalled"] = {**seen(), "area": panel().options.area.currentData()}
    photograph("recalled")
    desk.recall(1)
    found["tree again"] = seen()
    return found


def in_sight():
    """On each tab of the question: what is cut off, and whether anything moves while it solves."""
    report, found = panel().report, []
    report.tabs.setCurrentIndex(0)
    watched = panel().solve, panel().clear, report.tabs, report.keep, report.export, panel().tabs

    def places():
        QTest.qWait(50)
        return [(x.mapTo(desk.window, QPoint(0, 0)).y(), x.height()) for x in watched]

    for k in range(panel().tabs.count()):
        panel().tabs.setCurrentIndex(k)
        photograph(f"tab_{k}")
        at_rest = places()
        report.set_busy(True)
        busy = places()
        report.set_busy(False)
        shown = (*watched, report.title, report.summary)
        cut = [
            x.visibleRegion().boundingRect().height() < x.height()
            for x in shown
            if x is not report.tabs and x is not panel().tabs
        ]
        found.append({"cut": any(cut), "moved": busy != at_rest})
    panel().tabs.setCurrentIndex(0)
    return {"tabs": found, "size": [desk.window.width(), desk.window.height()]}


def cleared_while_drawing():
    """How many pixels are coloured with a result, and once it is cleared during a slow drawing."""

    def coloured(name):
        photograph(name)
        image = canvas.grab().toImage()
        columns, rows = range(0, image.width(), 3), range(0, image.height(), 3)
        return sum(image.pixelColor(x, y).saturation() > 30 for x in columns for y in rows)

    for group in project.layerTreeRoot().findGroups():
        group.setItemVisibilityChecked(not group.name().startswith("Kept"))
    slow = core.QgsVectorLayer(str(SAMPLE / "illinois_places.shp"), "slow")
    size = core.QgsProperty.fromExpression("if(area(buffer($geometry, 1, 4000)) > 0, 0, 0)")
    slow.renderer().symbol().setDataDefinedSize(size)
    slow.setOpacity(0.01)
    project.addMapLayer(slow)
    before = coloured("before_clear")
    canvas.redrawAllLayers()
    QTest.qWait(150)
    drawing = canvas.isDrawing()
    panel().clear.click()
    after = coloured("after_clear")
    project.removeMapLayer(slow)
    panel().undo.click()
    settle()
    return {"before": before, "drawing": drawing, "after": after}


def pixels_drawn(layers):
    """How many pixels are drawn where the sites are not, and how many where they are."""
    counts = []
    for box in ((-30, 20, 100, 80), (-180, 20, -60, 80)):
        settings = core.QgsMapSettings()
        settings.setDestinationCrs(project.crs())
        settings.setLayers(layers)
        settings.setOutputSize(canvas.size() / 4)
        settings.setExtent(core.QgsRectangle(*box))
        job = core.QgsMapRendererSequentialJob(settings)
        job.start()
        job.waitForFinished()
        image = job.renderedImage()
        pixels = (image.pixel(x, y) for x in range(image.width()) for y in range(image.height()))
        counts.append(sum(pixel != 0xFFFFFFFF for pixel in pixels))
    return counts


def across_180():
    """The same layers as before go on to show sites on both sides of the antimeridian."""
    panel().ends.corridor.click()
    panel().clear.click()
    for name in ("max_range", "build_cost"):
        fill_in(rule(name), "")
    fill_in(panel().options.tolerance, "")
    panel().options.area.setCurrentIndex(0)
    desk.add_layer(core.QgsVectorLayer(str(WORK / "pacific.gpkg"), "pacific"))
    project.setCrs(core.QgsCoordinateReferenceSystem("EPSG:4269"))
    enter(panel().ends.start, "45N 120W")
    enter(panel().ends.end, "55N 176E")
    settle()
    panel().reach.click()
    settle()
    canvas.setExtent(core.QgsRectangle(-180, -10, 180, 90))
    photograph("across_180")
    groups = controller().results.corridor, controller().results.reach
    return {
        f"{k} {name}": pixels_drawn([layer])
        for k, group in enumerate(groups)
        for name, layer in group.filled().items()
    }


def labels_by_180():
    """The longitude of each label of the last scenario's map."""
    labels = canvas.labelingResults().labelsWithinRect(canvas.extent())
    return [label.labelRect.center().x() for label in labels]


def garbage():
    return {"collected on": sorted(COLLECTED_ON), "enabled": gc.isenabled()}


SCENARIOS = begin, typed_places, typed_numbers, on_demand, undoing, recalling, in_sight
SCENARIOS += cleared_while_drawing, across_180, labels_by_180, garbage
QTimer.singleShot(0, lambda: harness.run(*SCENARIOS))
