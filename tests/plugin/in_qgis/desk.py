"""The real QGIS window, and the hands and eyes that its scenarios share."""

import base64
import os
import re
import time

import harness
import processing
import pyplugin_installer
import qgis.utils
from harness import WORK, wait
from qgis import core
from qgis.gui import QgsVertexMarker
from qgis.PyQt.QtCore import QCoreApplication, QEvent, QPoint, QPointF, Qt, QThreadPool, QTimer
from qgis.PyQt.QtGui import QImage, QMouseEvent
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import (
    QAction,
    QApplication,
    QLineEdit,
    QListView,
    QMessageBox,
    QPushButton,
    QTabWidget,
    QTextBrowser,
)

iface, project = qgis.utils.iface, core.QgsProject.instance()
canvas, window = iface.mapCanvas(), iface.mainWindow()
LEFT, RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton
PROMPT = (
    "projections/promptWhenMultipleTransformsExist"  # On, except when the test changes the CRS.
)
OWN_MARKERS = sum(isinstance(item, QgsVertexMarker) for item in canvas.scene().items())
MERCATOR = core.QgsCoordinateReferenceSystem("EPSG:3857")
TO_MAP = core.QgsCoordinateTransform(
    core.QgsCoordinateReferenceSystem("EPSG:4269"), MERCATOR, project
)


def controller():
    return qgis.utils.plugins["secure_corridor"].controller


def pixel(lon, lat):
    point = canvas.getCoordinateTransform().transform(TO_MAP.transform(lon, lat))
    return QPoint(round(point.x()), round(point.y()))


def click(where, button=LEFT):
    QTest.mouseClick(canvas.viewport(), button, Qt.KeyboardModifier.NoModifier, where)


def drag(start, end):
    """Returns the moment of the drop."""
    keys = Qt.KeyboardModifier.NoModifier
    QTest.mousePress(canvas.viewport(), LEFT, keys, start)
    move = QMouseEvent(QEvent.Type.MouseMove, QPointF(end), Qt.MouseButton.NoButton, LEFT, keys)
    QApplication.sendEvent(canvas.viewport(), move)
    dropped = time.perf_counter()
    QTest.mouseRelease(canvas.viewport(), LEFT, keys, end)
    return dropped


def settle():
    def at_rest():
        QApplication.processEvents()
        working = controller() is not None and controller().busy
        return not (working or core.QgsApplication.taskManager().countActiveTasks())

    wait(at_rest)


def look(west=-90.1, south=39.7, east=-87.8, north=41.1):
    QTest.qWait(100)  # QGIS gives the project its first layer's CRS a moment later.
    settle()
    no_prompts()
    project.setCrs(MERCATOR)
    settle()
    core.QgsSettings().setValue(PROMPT, True, core.QgsSettings.Section.App)
    canvas.setExtent(TO_MAP.transformBoundingBox(core.QgsRectangle(west, south, east, north)))


def photograph(name):
    canvas.refresh()
    QTest.qWait(400)
    canvas.waitWhileRendering()
    QTest.qWait(100)
    window.grab().save(str(WORK / f"{name}.png"))


def messages():
    """The texts as the user sees them, but for QGIS 3.22's own after a task of some seconds."""
    texts = [item.findChild(QTextBrowser).toPlainText() for item in iface.messageBar().items()]
    iface.messageBar().clearWidgets()
    return [text for text in texts if text != "Task complete: Secure Corridor"]


def markers():
    return sum(isinstance(item, QgsVertexMarker) for item in canvas.scene().items()) - OWN_MARKERS


def summary():
    """The title and the figures of the result on show."""
    report = controller().panel.report
    return report.summary.text() and f"{report.title.text()}<br>{report.summary.text()}"


def kept():
    """Each row of the kept results, as its lines."""
    rows = controller().panel.report.kept
    return [rows.item(k).text().splitlines() for k in range(rows.count())]


def result_layers():
    return controller().results.corridor.layers()


def show_tab(page):
    while not isinstance(page.parent().parent(), QTabWidget):
        page = page.parent()
    page.parent().parent().setCurrentWidget(page)


def recall(row):
    """Double-click a kept result."""
    show_tab(rows := controller().panel.report.kept)
    rows.scrollToItem(rows.item(row))
    keys, at = Qt.KeyboardModifier.NoModifier, rows.visualItemRect(rows.item(row)).center()
    QTest.mouseClick(rows.viewport(), LEFT, keys, at)
    QTest.mouseDClick(rows.viewport(), LEFT, keys, at)


def fill_in(box, text):
    """Type a length or a price, on its own tab."""
    tabs = controller().panel.tabs
    tabs.setCurrentIndex(next(k for k in (1, 2) if tabs.widget(k).isAncestorOf(box)))
    for group in controller().panel.rules.groups.values():
        group.setCollapsed(not group.isAncestorOf(box))
    box.setFocus()
    box.selectAll()
    QTest.keyClick(box, Qt.Key.Key_Delete)
    enter(box, text)
    tabs.setCurrentIndex(0)


def kind_of(group):
    """A group's name, without the question that follows the kind of a result."""
    return re.sub(r"^(Secure \w+|Reach map): .*", r"\1", group.name())


def group_of(kind):
    return next(group for group in project.layerTreeRoot().findGroups() if kind_of(group) == kind)


def state():
    panel = controller().panel
    groups = project.layerTreeRoot().findGroups()
    return {
        "groups": [
            [kind_of(group), {n.name(): n.layer().featureCount() for n in group.findLayers()}]
            for group in groups
        ],
        "names": [group.name() for group in groups],
        "summary": summary(),
        "status": "" if summary() else panel.report.title.text(),
        "steps": [panel.report.steps.item(k).text() for k in range(panel.report.steps.count())],
        "markers": markers(),
        "messages": messages(),
    }


def question():
    return controller().state.question


def steps(*roles):
    """The steps on show that are no marker, of these roles."""
    return [x for x in controller().results.steps() if x.step.role in roles and not x.step.pinned]


def pixel_of(spot):
    point = canvas.getCoordinateTransform().transform(spot.seen_in(project.crs()))
    return QPoint(round(point.x()), round(point.y()))


def type_into(box, text):
    box.setFocus()
    box.selectAll()
    QTest.keyClicks(box, text)


def enter(box, text):
    type_into(box, text)
    QTest.keyClick(box, Qt.Key.Key_Return)


def will_name(path, kind=None):
    """Answer the next file dialog."""

    def answer():
        if (dialog := QApplication.activeModalWidget()) is None:
            QTimer.singleShot(20, answer)
            return
        if kind is not None:
            dialog.selectNameFilter(kind)
            dialog.filterSelected.emit(kind)
        dialog.findChild(QListView, "listView").clearSelection()  # As typing does, with the focus.
        dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
        QTest.keyClick(dialog.findChild(QLineEdit, "fileNameEdit"), Qt.Key.Key_Return)

    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    QTimer.singleShot(0, answer)


def export(name, kind="CSV (*.csv)"):
    will_name(WORK / name, kind)
    controller().panel.report.export.click()
    return messages()


def write_report(name):
    (WORK / name).unlink(missing_ok=True)
    will_name(WORK / name)
    controller().panel.report.write.click()
    settle()
    return WORK / name


def shaded_share(report):
    """The share of a report's map that is a light grey, as the hills are."""
    png = base64.b64decode(re.search('base64,([^"]+)', report.read_text("utf-8"))[1])
    image = QImage.fromData(png)
    colours = [image.pixelColor(x, y) for x in range(5, 1400, 50) for y in range(5, 690, 50)]
    return sum(not c.saturation() and 100 < c.value() < 254 for c in colours) / len(colours)


def hillshades():
    return [x.name() for x in project.mapLayers().values() if x.name().startswith("Hillshade")]


def press(text):
    """Press a button on a message."""
    buttons = (x for item in iface.messageBar().items() for x in item.findChildren(QPushButton))
    next(button for button in buttons if button.text() == text).click()


def pick(box, row):
    box.setCurrentIndex(row)
    box.activated.emit(row)


def action():
    return window.findChild(QAction, "secureCorridorAction")


def add_layer(layer):
    project.addMapLayer(layer)
    controller().panel.sites.setLayer(layer)
    return layer


def memory_layer(points, crs="EPSG:4269"):
    layer = core.QgsVectorLayer(f"Point?crs={crs}", "memory", "memory")
    features = [core.QgsFeature() for _ in points]
    for feature, point in zip(features, points):
        feature.setGeometry(core.QgsGeometry(core.QgsPoint(*point)))
    layer.dataProvider().addFeatures(features)
    return layer


def install_plugin():
    harness.forbid("geopandas", "shapely", "pyproj", "fiona", "pandas")
    window.resize(1400, 860)
    pyplugin_installer.instance().installFromZipFile(os.environ["SSP_ZIP"])
    messages()


def idle():
    """Let Qt end the threads of its pools, as it does after 30 seconds."""
    settle()
    canvas.waitWhileRendering()
    manager = core.QgsApplication.taskManager()
    pools = [QThreadPool.globalInstance()]
    pools += [manager.threadPool()] if hasattr(manager, "threadPool") else []
    wait(lambda: not any(pool.activeThreadCount() for pool in pools))
    for pool in pools:
        pool.waitForDone()  # This ends them at once.


def no_prompts():
    core.QgsSettings().setValue(PROMPT, False, core.QgsSettings.Section.App)


def reopen(path):
    project.setDirty(False)
    iface.newProject(False)
    assert iface.addProject(str(path))


def broken():
    layers = project.mapLayers().values()
    return [x.name() for x in layers if not (x.isValid() and x.crs().toWkt())]


def dismiss(dialog):
    """A dialog that outlives its algorithm's provider crashes QGIS."""
    dialog.close()
    dialog.deleteLater()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def leave():
    """By the front door, with the workers asleep."""
    timer = QTimer(window)
    timer.timeout.connect(agree)
    timer.start(100)
    iface.actionExit().trigger()


def agree():
    """To whatever QGIS asks before it closes the project."""
    if isinstance(box := QApplication.activeModalWidget(), QMessageBox):
        with (WORK / "asked.txt").open("a") as file:
            print(box.text(), file=file)
        (
            box.button(QMessageBox.StandardButton.Yes)
            or box.button(QMessageBox.StandardButton.Discard)
        ).click()


def run_model(sites, expression):
    """Extract by expression, join what it picks by a tree, and buffer the paths."""
    source = core.QgsProcessingModelChildParameterSource
    fixed, output_of = source.fromStaticValue, source.fromChildOutput
    model = core.QgsProcessingModelAlgorithm("model")
    for key, algorithm, parameters in (
        (
            "pick",
            "native:extractbyexpression",
            {"INPUT": fixed(sites), "EXPRESSION": fixed(expression)},
        ),
        (
            "tree",
            "ssp:tree",
            {"SITES": fixed(sites), "TERMINALS": output_of("pick", "OUTPUT"), "LOAD": fixed(False)},
        ),
        ("buffer", "native:buffer", {"INPUT": output_of("tree", "PATH"), "DISTANCE": fixed(500)}),
    ):
        child = core.QgsProcessingModelChildAlgorithm(algorithm)
        child.setChildId(key)
        for name, value in parameters.items():
            child.addParameterSources(name, [value])
        if key == "buffer":
            output = core.QgsProcessingModelOutput("Buffered")
            output.setChildId(key)
            output.setChildOutputName("OUTPUT")
            child.setModelOutputs({"Buffered": output})
        model.addChildAlgorithm(child)
    model.setProvider(core.QgsApplication.processingRegistry().providerById("model"))
    model.updateDestinationParameters()
    dialog = processing.createAlgorithmDialog(model)
    dialog.show()
    dialog.runButton().click()
    wait(dialog.wasExecuted)
    dismiss(dialog)
