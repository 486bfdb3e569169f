"""Join places in the real window, and act on a result in the moment before its file is written."""

import os
import shutil
import sys

sys.path.insert(0, os.environ["SSP_SCRIPTS"])

import desk
import harness
import qgis.utils
from desk import RIGHT, click, controller, photograph, pixel, pixel_of, project, question, settle
from harness import CHAMPAIGN, PEORIA, WORK, wait
from qgis import core
from qgis.PyQt.QtCore import QPoint, QTimer
from qgis.PyQt.QtWidgets import QDockWidget

OUTPUT = WORK / "out.gpkg"


def panel():
    return controller().panel


def layer(name):
    return project.mapLayersByName(name)[0]


def shown():
    """The result's layers by name: their provider, and their shapes."""
    return {
        x.customProperty("secure_corridor/result"): [
            x.providerType(),
            x.crs().toProj().removesuffix(" +type=crs"),
            [f.geometry().asWkt(3) for f in x.getFeatures()],
        ]
        for x in desk.result_layers().values()
    }


def seen():
    settle()
    ends = panel().ends
    boxes = {"start": ends.start, "name": ends.via, "arrow": ends.up, "reach": panel().reach}
    return {
        **desk.state(),
        "pins": [[p.crs, p.x, p.y] for p in question().markers],
        "listed": [ends.order.item(k).text() for k in range(ends.order.count())],
        "refusals": [[p.crs, p.x, p.y, metres] for p, metres in question().refusals],
        "visible": [name for name, box in boxes.items() if box.isVisible()],
        "kept": [lines[0] for lines in desk.kept()],
    }


def begin():
    desk.no_prompts()
    desk.install_plugin()
    desk.window.findChild(QDockWidget, "Browser").hide()
    for name in ("spots", "sites"):
        added = project.addMapLayer(core.QgsVectorLayer(str(WORK / f"{name}.gpkg"), name))
        project.layerTreeRoot().findLayer(added).setItemVisibilityChecked(name == "sites")
    plain = {"color": "#8a8a8a", "size": "1.3", "outline_style": "no"}
    added.renderer().setSymbol(core.QgsMarkerSymbol.createSimple(plain))
    desk.iface.layerTreeView().refreshLayerSymbology(added.id())
    desk.look(-89.8, 39.7, -88.1, 40.95)
    desk.no_prompts()
    desk.action().trigger()
    panel().sites.setLayer(added)
    click(pixel(*PEORIA))
    click(pixel(*CHAMPAIGN))
    return seen()


def drafted(lon, lat):
    """Drag the last marker, and stop as soon as the result is shown."""
    desk.drag(pixel_of(question().markers[-1]), pixel(lon, lat))
    wait(lambda: controller().results.outcome is not None)
    return shown()


def copy_of_output(name):
    shutil.copyfile(OUTPUT, WORK / name)
    return name


def drafts():
    ids, found = sorted(project.mapLayers()), {}
    layer("Path").setOpacity(0.5)
    found["at rest"] = [drafted(-88.8, 40.1), settle() or shown()]
    found["in place"] = [sorted(project.mapLayers()) == ids, layer("Path").opacity()]
    for name in ("draft.qgz", "draft.qgs"):
        draft = drafted(-88.6 + name.endswith("z") / 5, 40.3)
        assert project.write(str(WORK / name))
        desk.reopen(WORK / name)
        found[name] = [draft, shown()]
        desk.action().trigger()
        settle()
    draft = drafted(-88.5, 40.6)
    panel().report.keep.click()
    kept = project.layerTreeRoot().findGroups()[1]
    cells = next(node.layer() for node in kept.findLayers() if node.name() == "Cells")
    found["kept"] = [draft["cells"][2], [f.geometry().asWkt(3) for f in cells.getFeatures()]]
    project.removeMapLayers(kept.findLayerIds())
    project.layerTreeRoot().removeChildNode(kept)
    return {**found, "after": seen()}


def outputs():
    """Each draft, with a copy of what Output came to hold."""
    panel().options.output.setFilePath(str(OUTPUT))
    settle()

    def cancelled():
        desk.drag(pixel_of(question().end), pixel(-88.3, 40.7))
        panel().report.cancel.click()

    def writing():
        manager = core.QgsApplication.taskManager()
        wait(lambda: not manager.countActiveTasks())
        wait(manager.countActiveTasks)

    def stopped():
        writing()
        core.QgsApplication.taskManager().cancelAll()

    def overtaken():
        writing()
        return drafted(-88.3, 40.3)

    def cleared():
        panel().clear.click()
        panel().undo.click()
        panel().report.cancel.click()

    def unloaded():
        qgis.utils.reloadPlugin("secure_corridor")

    def closed():
        project.clear()

    found = {}
    assert project.write(str(WORK / "output.qgz"))
    for k, then in enumerate((cancelled, stopped, overtaken, cleared, unloaded, closed)):
        desk.action().trigger()
        draft = drafted(-88.9 + k / 10, 39.95)
        draft = then() or draft
        settle()
        found[then.__name__] = [draft, copy_of_output(f"{then.__name__}.gpkg"), desk.messages()]
    desk.reopen(WORK / "output.qgz")
    desk.action().trigger()
    desk.drag(pixel_of(question().end), pixel(*CHAMPAIGN))
    settle()
    return found


def terminals():
    panel().ends.join.click()
    found = {"empty": seen()}
    photograph("join_first")
    panel().add_selected.click()
    found["none selected"] = seen()
    click(pixel(*PEORIA) + QPoint(1, 1))
    found["one"] = seen()
    desk.enter(panel().ends.via, "Champaign city")
    found["two"] = seen()
    layer("sites").selectByExpression("NAME IN ('Peoria city', 'Pontiac city', 'Decatur city')")
    panel().add_selected.click()
    layer("sites").removeSelection()
    click(pixel(-89.7, 39.95))
    click(pixel(-89.7, 39.95))  # On a terminal.
    found["five"] = seen()
    found["output"] = copy_of_output("five.gpkg")
    photograph("tree")
    panel().report.keep.click()
    desk.drag(pixel_of(question().terminals[4]), pixel(-89.5, 40.2))
    found["dragged"] = seen()
    click(pixel_of(question().terminals[0]), RIGHT)
    found["right-clicked"] = seen()
    panel().ends.order.setCurrentRow(0)
    panel().ends.remove.click()
    found["removed"] = seen()
    for _ in range(3):
        panel().undo.click()
    found["undone"] = seen()
    panel().ends.corridor.click()
    found["corridor"] = seen()
    panel().undo.click()
    return {**found, "back": seen()}


def rules():
    panel().options.zones.setChecked(True)
    panel().options.context.setChecked(True)
    panel().rules.layers["candidates"].box.setLayer(layer("spots"))
    panel().rules.fields["build_cost"].number.setValue(0.75)
    found = {"ruled": seen()}
    for role in ("inserted", "secured"):
        click(pixel_of(desk.steps(role)[-1].spot), RIGHT)
        found[role] = seen()
    photograph("tree_rules")
    desk.export("tree.csv")
    assert project.write(str(WORK / "tree.qgz"))
    return {**found, "layers": sorted(project.mapLayers())}


def next_day():
    desk.no_prompts()
    desk.install_plugin()
    desk.reopen(WORK / "tree.qgz")
    found = {"opened": seen(), "layers": sorted(project.mapLayers())}
    panel().clear.click()
    return {**found, "cleared": seen()}


TODAY = begin, drafts, outputs, terminals, rules
QTimer.singleShot(0, lambda: harness.run(*([next_day] if "SSP_NEXT_DAY" in os.environ else TODAY)))
