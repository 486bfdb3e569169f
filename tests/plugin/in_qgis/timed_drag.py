"""For benchmarks/drag.py: drag the end about, and solve each question again with the planner."""

import os
import sys
import time

sys.path.insert(0, os.environ["SSP_SCRIPTS"])

import desk
import harness
from desk import canvas, controller, pixel, settle
from harness import CHAMPAIGN as END
from harness import PEORIA as START
from qgis import core
from qgis.PyQt.QtCore import QEventLoop, QPoint, QTimer
from qgis.PyQt.QtTest import QTest


def rest():
    """QGIS goes on to draw the map's surroundings, which would slow either measurement."""
    while True:
        used = time.process_time()
        QTest.qWait(600)
        if time.process_time() - used < 0.05:
            return


def drop_to_drawn(target):
    """From a result at rest in its file, as that is the most work."""
    loop, drawn = QEventLoop(), []

    def refreshed():
        if controller().results.outcome is not None:
            canvas.viewport().repaint()
            drawn.append(time.perf_counter())
            loop.quit()

    canvas.mapCanvasRefreshed.connect(refreshed)
    dropped = desk.drag(desk.pixel_of(desk.question().end), target)
    loop.exec()
    canvas.mapCanvasRefreshed.disconnect(refreshed)
    settle()
    filed = time.perf_counter()
    rest()
    return drawn[0] - dropped, filed - dropped


def bare_solve():
    study = controller().inputs.ground().study(None, None)
    places = [study.place(spot.point) for spot in desk.question().markers]
    began = time.perf_counter()
    plan = study.planner.corridor(places, 0.0, lambda _: None)
    return plan.solution.route.chain.hops, time.perf_counter() - began


def drags():
    desk.no_prompts()
    desk.install_plugin()
    sites = desk.project.addMapLayer(core.QgsVectorLayer(str(harness.WORK / "sites.gpkg"), "sites"))
    desk.action().trigger()
    desk.look(*sites.extent().toRectF().getCoords())
    desk.no_prompts()
    desk.click(pixel(*START))
    desk.click(pixel(*END))
    settle()
    rest()
    times = []
    for k in range(int(os.environ["SSP_DRAGS"])):
        harness.be_patient()
        seconds = drop_to_drawn(pixel(*END) + QPoint(10 - 20 * (k % 2), k % 9 - 4))
        hops, bare = bare_solve()
        assert hops == controller().results.outcome.figures["hops"]
        times.append((hops, *seconds, bare))
    return {"version": core.Qgis.version(), "times": times}


QTimer.singleShot(0, lambda: harness.run(drags))
