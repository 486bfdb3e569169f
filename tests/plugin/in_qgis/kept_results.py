"""Nothing that an analyst has made is lost or mixed up, today or in a new process tomorrow."""

import os
import shutil
import sys
import threading
import time

sys.path.insert(0, os.environ["SSP_SCRIPTS"])

import desk
import harness
import processing
from desk import click, controller, enter, iface, pixel, project, question, result_layers, settle
from harness import CHAMPAIGN, PEORIA, WORK, wait
from qgis import core
from qgis.PyQt.QtCore import QThread, QThreadPool, QTimer, QVariant
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication

OUTPUT = WORK / "out.gpkg"


def panel():
    return controller().panel


def begin():
    """A new project, with a corridor from Peoria to Champaign among sites that may be edited."""
    project.setDirty(False)
    iface.newProject(False)
    shutil.copyfile(WORK / "utm.gpkg", path := WORK / f"sites{len(os.listdir(WORK))}.gpkg")
    sites = project.addMapLayer(core.QgsVectorLayer(str(path), "places"))
    desk.look()
    desk.no_prompts()
    desk.action().trigger()
    panel().sites.setLayer(sites)
    click(pixel(*PEORIA))
    click(pixel(*CHAMPAIGN))
    settle()
    return sites


def seen():
    settle()
    ends = result_layers()["secured_sites"].getFeatures()
    return {
        **desk.state(),
        "on_map": sorted(f["NAME"] or "" for f in ends if f["role"] != "secured"),
        "names": [spot.name for spot in question().markers],
        "broken": desk.broken(),
    }


def end_in(path):
    return harness.stored(path, "SELECT NAME FROM secured_sites WHERE role = 'end'")[0][0]


def install():
    desk.no_prompts()
    desk.install_plugin()


def unsaved():
    begin()
    panel().options.output.setFilePath(str(OUTPUT))
    settle()
    assert project.write(str(WORK / "unsaved.qgz"))
    enter(panel().ends.end, "Quincy city")
    settle()
    desk.reopen(WORK / "unsaved.qgz")
    found = {"at_once": desk.summary(), "reopened": seen(), "output": [end_in(OUTPUT)]}
    panel().report.keep.click()
    kept = project.layerTreeRoot().findGroups()[1].findLayers()[0].layer()
    found["kept"] = end_in(kept.source().partition("|")[0])
    panel().solve.click()
    settle()
    found["output"].append(end_in(OUTPUT))
    assert project.write(str(WORK / "unsaved.qgz"))
    project.clear()
    OUTPUT.unlink()
    timer = QTimer()  # QGIS asks what to do with the layers that it cannot find: keep them.
    timer.timeout.connect(lambda: (box := QApplication.activeModalWidget()) and box.reject())
    timer.start(100)
    desk.reopen(WORK / "unsaved.qgz")
    timer.stop()
    found["deleted"] = {**seen(), "output": end_in(OUTPUT)}
    found["deleted"]["colour"] = (
        result_layers()["inserted_sites"].renderer().symbol().color().name()
    )
    return found


def print_layout(layers):
    layout = core.QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.setName("plan")
    project.layoutManager().addLayout(layout)
    layout.addLayoutItem(picture := core.QgsLayoutItemMap(layout))
    picture.setId("map")
    picture.setLayers(layers)
    picture.setKeepLayerSet(True)
    layout.addMultiFrame(table := core.QgsLayoutItemAttributeTable(layout))
    table.addFrame(frame := core.QgsLayoutFrame(layout, table))
    frame.attemptResize(core.QgsLayoutSize(200, 150))
    table.setVectorLayer(layers[0])


def handiwork():
    """What the user has made, as it is now."""
    settle()
    layout, new = project.layoutManager().layoutByName("plan"), result_layers()["inserted_sites"]
    table = layout.multiFrames()[0]
    table.refreshAttributes()
    label = core.QgsExpression(new.labeling().settings().fieldName)
    context, labels = new.createExpressionContext(), []
    for feature in new.getFeatures():
        context.setFeature(feature)
        labels.append(label.evaluate(context))
    return {
        "ids": [layer.id() for layer in layout.itemById("map").layers()],
        "colour": new.renderer().symbol().color().name(),
        "virtual": "mine" in new.fields().names(),
        "group": project.layerTreeRoot().findGroups()[0].name(),
        "editable": any(layer.startEditing() for layer in result_layers().values()),
        "table": len(table.contents()) if table.vectorLayer() is new else None,
        "rows": new.featureCount(),
        "labelled": all(labels),
    }


def layers_stay():
    begin()
    panel().reach.click()
    settle()
    layers, reach = result_layers(), controller().results.reach.layers()
    layers["inserted_sites"].renderer().symbol().setColor(QColor("#123456"))
    layers["inserted_sites"].addExpressionField("1", core.QgsField("mine", QVariant.Int))
    project.layerTreeRoot().findGroups()[0].setName("Plan A")
    print_layout([*layers.values(), *reach.values()])

    def join():
        panel().ends.join.click()
        for name in ("Peoria city", "Champaign city", "Quincy city"):
            enter(panel().ends.via, name)

    def save_and_reopen():
        assert project.write(str(WORK / "empty.qgz"))
        desk.reopen(WORK / "empty.qgz")
        desk.action().trigger()

    def map_fewer_hops():
        panel().options.max_hops.setValue(3)
        panel().reach.click()

    found = {"before": handiwork()}
    for name, action in {
        "refused": lambda: enter(panel().ends.end, "30N 70W"),
        "back": panel().undo.click,
        "cleared": panel().clear.click,
        "undone": panel().undo.click,
        "more layers": panel().options.zones.click,
        "fewer layers": panel().options.zones.click,
        "tree": join,
        "corridor": panel().ends.corridor.click,
        "reach": map_fewer_hops,
        "other mode": lambda: panel().ends.join.click() or panel().clear.click(),
        "reopened": save_and_reopen,
        "again": panel().ends.corridor.click,
    }.items():
        action()
        found[name] = handiwork()
    classes = controller().results.reach.layers()["reach"].renderer().ranges()
    return {"steps": found, "classes": [x.label() for x in classes]}


def kept_is_editable():
    begin()
    panel().report.keep.click()
    new = project.layerTreeRoot().findGroups()[1].findLayers()[0].layer()
    desk.photograph("kept")
    with core.edit(new):
        new.addAttribute(core.QgsField("owner", QVariant.String))
        new.changeAttributeValue(1, new.fields().lookupField("owner"), "the county")
    enter(panel().ends.end, "Quincy city")
    settle()
    assert project.write(str(WORK / "edited.qgz"))


def processing_defaults():
    sites, found = begin(), {}
    panel().close()
    for name, active in (("result", result_layers()["baseline_cells"]), ("none", None)):
        iface.setActiveLayer(active)
        for algorithm in ("securecorridor", "tree"):
            dialog = processing.createAlgorithmDialog(f"ssp:{algorithm}")
            for key in {"SITES", "TERMINALS"} & set(dialog.mainWidget().wrappers):
                value = dialog.mainWidget().wrappers[key].parameterValue()
                found[f"{name} {algorithm} {key}"] = (
                    value == sites.id() if key == "SITES" else not value
                )
            desk.dismiss(dialog)
    ends = {k: "{},{} [EPSG:4269]".format(*x) for k, x in (("START", PEORIA), ("END", CHAMPAIGN))}
    given = {"SITES": result_layers()["baseline_cells"].id(), "OUTPUT": "TEMPORARY_OUTPUT"}
    feedback = core.QgsProcessingFeedback()
    processing.run("ssp:securecorridor", {**given, **ends, "LOAD": False}, feedback=feedback)
    return {"offered": found, "log": feedback.textLog()}


def markers_stay():
    sites, found = begin(), {}
    click(pixel(-89, 40))
    found["stray click"] = seen()
    panel().ends.join.click()
    for name in ("Decatur city", "Pontiac city"):
        enter(panel().ends.via, name)
    for mode, name in enumerate(("corridor cleared", "tree cleared")):
        panel().ends.modes[mode].click()
        panel().clear.click()
        panel().ends.modes[not mode].click()
        found[name] = seen()
        panel().undo.click()
        panel().undo.click()
    panel().ends.corridor.click()
    settle()
    [feature] = sites.getFeatures("NAME = 'Champaign city'")
    sites.startEditing()
    sites.translateFeature(feature.id(), 0, 30_000)
    for name, action in {
        "moved": lambda: None,
        "rolled back": sites.rollBack,
        "hidden": lambda: sites.setSubsetString("NAME <> 'Champaign city'"),
    }.items():
        action()
        found[name] = seen()
        found[name]["north"] = question().end.y - feature.geometry().asPoint().y()
    return found


def another_layer():
    """Its features have the same ids and no attributes, but they are other sites."""
    begin()
    for name, north in (("one", 0), ("other", 0.2)):
        layer = desk.memory_layer([(-89.6, 40 + north), (-89, 40.6), (-88.3, 40 + north)])
        layer.setName(name)
        desk.add_layer(layer)
        if not north:
            enter(panel().ends.start, "40N 89.6W")
        settle()
    return question().start.y


def switch_while_solving():
    """The tree is found while the map is drawn for the last time before its layers are emptied."""
    begin()
    panel().ends.join.click()
    enter(panel().ends.via, "Decatur city")
    settle()
    enter(panel().ends.via, "Pontiac city")
    time.sleep(1)  # With no events, so that the panel does not yet hear that the task has ended.
    desk.canvas.refresh()
    panel().ends.corridor.click()
    return seen()


def queued_write():
    """The next result arrives while the last one's file is still waiting for a thread."""
    begin()
    panel().options.output.setFilePath(str(OUTPUT))
    settle()
    manager, release = core.QgsApplication.taskManager(), threading.Event()
    pool = manager.threadPool() if hasattr(manager, "threadPool") else QThreadPool.globalInstance()
    results, outcomes = controller().results, []
    show = results.show_corridor
    results.show_corridor = lambda *given: outcomes.append(given)
    for name in ("Quincy city", "Decatur city"):
        enter(panel().ends.end, name)
        settle()
    del results.show_corridor
    desk.canvas.waitWhileRendering()
    desk.canvas.freeze(True)  # Drawing needs a thread too.
    count = max(pool.maxThreadCount(), QThread.idealThreadCount())
    blockers = [core.QgsTask.fromFunction("", lambda _: release.wait(60)) for _ in range(count)]
    for blocker in blockers:
        manager.addTask(blocker)
    show(*outcomes[0])
    wait(lambda: manager.countActiveTasks() > count)
    QTest.qWait(100)
    show(*outcomes[1])
    ends = [f["NAME"] for f in result_layers()["secured_sites"].getFeatures("role = 'end'")]
    found = {"at_once": [*ends, end_in(OUTPUT)]}
    release.set()
    desk.canvas.freeze(False)
    settle()
    return {**found, "later": end_in(OUTPUT)}


def left_unsaved():
    """For tomorrow, when the panel is first made as the project opens."""
    begin()
    panel().options.output.setFilePath(str(WORK / "later.gpkg"))
    settle()
    assert project.write(str(WORK / "left.qgz"))
    enter(panel().ends.end, "Quincy city")
    settle()


def unsaved_next_day():
    desk.reopen(WORK / "left.qgz")
    return {**seen(), "output": end_in(WORK / "later.gpkg")}


def next_day():
    desk.reopen(WORK / "edited.qgz")
    new = project.layerTreeRoot().findGroups()[1].findLayers()[0].layer()
    return new.getFeature(1)["owner"] if "owner" in new.fields().names() else None


def format_2():
    desk.reopen(WORK / "format_2.qgz")
    ids, found = set(project.mapLayers()), {"opened": seen(), "kept": desk.kept()}
    desk.photograph("format_2")
    found["choices"], found["refusals"] = panel().choices(), len(question().refusals)
    found["editable"] = result_layers()["path"].startEditing()
    desk.recall(0)
    found["recalled"] = desk.messages()
    panel().solve.click()
    found["solved"] = seen()
    found["width"] = result_layers()["path"].renderer().symbol().width()
    changed = ids ^ set(project.mapLayers())
    return {**found, "other layers": [project.mapLayer(key).name() for key in changed]}


TODAY = (
    install,
    unsaved,
    layers_stay,
    kept_is_editable,
    processing_defaults,
    markers_stay,
    another_layer,
    switch_while_solving,
    queued_write,
    left_unsaved,
)
TOMORROW = install, unsaved_next_day, next_day, format_2
QTimer.singleShot(0, lambda: harness.run(*(TOMORROW if "SSP_NEXT_DAY" in os.environ else TODAY)))
