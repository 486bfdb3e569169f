"""An analyst who acts at random. After each pause, note the question and the answer on show.

To add an action, write a method of `Analyst` and give it a weight in `ACTIONS`.
"""

import os
import random
import sys

sys.path.insert(0, os.environ["SSP_SCRIPTS"])

import desk
import harness
import processing
from desk import canvas, controller, project, settle
from harness import WORK
from qgis import core
from qgis.PyQt.QtCore import QPoint, Qt, QThreadPool, QTimer
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtTest import QTest

ACTIONS = {
    "click": 8,
    "drag": 6,
    "add_via": 1,
    "remove_via": 1,
    "idle": 3,
    "project_crs": 2,
    "layer_crs": 1,
    "edit": 4,
    "end_edits": 2,
    "filter": 3,
    "select": 3,
    "selected_only": 1,
    "choose_sites": 2,
    "choose_area": 2,
    "tolerance": 1,
    "output": 1,
    "reach": 1,
    "cancel": 1,
    "remove_layer": 1,
    "reopen": 2,
    "rule_layer": 3,
    "rule_number": 2,
    "drop_rules": 3,
    "refuse": 5,
    "allow": 1,
    "pin": 2,
    "undo": 3,
    "name": 3,
    "reorder": 1,
    "keep": 1,
    "reach_limit": 1,
    "clear": 1,
    "close_panel": 1,
    "switch": 2,
    "add_selected": 1,
    "remove_terminal": 2,
    "redo": 2,
    "revert": 2,
    "stray_click": 1,
    "leave_the_area": 1,
    "move_an_end": 2,
    "restyle": 1,
    "on_demand": 1,
    "type_coordinates": 1,
    "recall": 1,
    "model": 1,
    "toolbox": 1,
    "other_datum": 1,
    "spoil_the_built": 1,
    "swap_terrain": 1,
}
EFFECTS = {
    **{name: name for name in ("pin", "name", "reorder")},
    **dict.fromkeys(("forbid", "leave"), "refuse"),
    **dict.fromkeys(("joined", "places"), "add_selected"),
    "undone": "undo",
    "kept": "keep",
    "redone": "redo",
    "recalled": "recall",
    "followed": "move_an_end",
    "stayed": "other_datum",
    "spoilt": "spoil_the_built",
    "shaded": "swap_terrain",
}
"""The run goes on until each has happened, with the action for it. Most are a word of *Undo*'s."""
SITES = ("degrees", "mercator", "utm")
RULE_LAYERS = {"build_within": "land", "candidates": "spots", "no_build": "lakes"}
INPUTS = (*SITES, "areas", *RULE_LAYERS.values())
DEGREES = core.QgsCoordinateReferenceSystem("EPSG:4269")
TWINS = {"EPSG:4269": "EPSG:4326", "EPSG:26916": "EPSG:32616"}
TWINS.update({b: a for a, b in TWINS.items()})


def moved(point, source, target):
    return core.QgsCoordinateTransform(source, target, project).transform(core.QgsPointXY(point))


class Analyst:
    """Remembers its own choices, so that the panel is never asked what it should have used."""

    def __init__(self, seed):
        self.random, self.panel = random.Random(seed), controller().panel
        self.sites, self.area, self.only, self.metres = None, "hull", False, 0
        self.cancelled, self.kept, self.hops = False, 0, 0
        self.effects, self.joining = set(), False
        self.rules = {}
        """Numbers, fields and layers' names; None for a layer that was removed."""
        self.layer_ids, self.colour = {}, None
        """The result's layers as they were first seen, and the colour that its path was given."""
        for name in (*SITES, "areas"):
            self.load(name)
        QTest.qWait(100)
        self.project_crs()
        self.choose_sites()

    def layer(self, name):
        return next(iter(project.mapLayersByName(name or "")), None)

    def load(self, name):
        return self.layer(name) or project.addMapLayer(
            core.QgsVectorLayer(str(WORK / f"{name}.gpkg"), name)
        )

    def any_input(self):
        ruling = [self.rules[rule] for rule in RULE_LAYERS if self.rules.get(rule)]
        names = [self.sites or SITES[0]] * 3 + ["areas"] * 2 + [*SITES] + ruling * 4
        return self.load(self.random.choice(names))

    def place(self, crs):
        lonlat = core.QgsPointXY(self.random.uniform(-89.8, -88.2), self.random.uniform(39.7, 40.8))
        return moved(lonlat, DEGREES, crs)

    def pixel(self, point=None):
        point = canvas.getCoordinateTransform().transform(point or self.place(project.crs()))
        return QPoint(round(point.x()), round(point.y()))

    def frame(self):
        box = core.QgsRectangle(-90.2, 39.3, -87.8, 41.2)
        transform = core.QgsCoordinateTransform(DEGREES, project.crs(), project)
        canvas.setExtent(transform.transformBoundingBox(box))

    def click(self):
        self.panel.pick.isChecked() or self.panel.pick.click()
        self.make_room()
        if desk.question().complete and not (self.joining or self.panel.via.isChecked()):
            self.panel.clear.click()
        desk.click(self.pixel())
        if not desk.question().complete and self.random.random() < 0.9:
            desk.click(self.pixel())

    def switch(self):
        self.joining = not self.joining
        self.panel.ends.modes[self.joining].click()
        while self.joining and len(desk.question().terminals) < 3 and self.random.random() < 0.9:
            self.click()

    def make_room(self):
        """Small trees are quick."""
        while self.joining and len(desk.question().terminals) > 3:
            self.panel.ends.remove.click()

    def add_selected(self):
        if (layer := self.layer(self.sites)) is not None and not self.only:
            self.joining or self.switch()
            self.make_room()
            layer.selectByIds(self.random.sample(sorted(layer.allFeatureIds()), 2))
            self.panel.add_selected.click()
            self.effects.update(controller().state.last_action.split()[1:])

    def remove_terminal(self):
        for spot in desk.question().terminals[: self.joining]:
            desk.click(desk.pixel_of(spot), desk.RIGHT)

    def drag(self):
        if not (pins := desk.question().markers):
            return self.click()
        desk.drag(desk.pixel_of(self.random.choice(pins)), self.pixel())

    def add_via(self):
        self.panel.via.click()
        self.click()

    def remove_via(self):
        for spot in desk.question().via[:1]:
            desk.click(desk.pixel_of(spot), desk.RIGHT)

    def any_step(self, *roles):
        settle()
        self.panel.pick.isChecked() or self.panel.pick.click()
        found = desk.steps(*roles)
        return [desk.pixel_of(step.spot) for step in self.random.sample(found, min(len(found), 1))]

    def refuse(self):
        for where in self.any_step(self.random.choice(["inserted", "secured"])):
            desk.click(where, desk.RIGHT)

    def allow(self):
        for refusal in desk.question().refusals[:1]:
            desk.click(desk.pixel_of(refusal.spot), desk.RIGHT)

    def pin(self):
        if self.joining and "pin" not in self.effects:
            self.switch()
            desk.question().complete or self.click()
        for where in self.any_step("inserted"):
            desk.drag(where, where + QPoint(9, -7))

    def read_the_form(self):
        """After a button that changes the choices, read them off the panel, as a person does."""
        panel, self.rules = self.panel, {}
        self.joining, self.metres = panel.ends.join.isChecked(), panel.options.tolerance.value()
        desk.pick(panel.rules.fields["built"].box, 0)  # Only one action has each of these.
        panel.rules.layers["terrain"].drop.click()
        for rule, field in panel.rules.fields.items():
            if rule not in RULE_LAYERS:
                if field.value() != type(desk.question().rules)._field_defaults[rule]:
                    self.rules[rule] = field.value()
            elif (layer := field.box.currentLayer()) or not field.drop.isHidden():
                self.rules[rule] = layer and layer.name()

    def undo(self):
        if self.panel.undo.isEnabled():
            self.effects.add("undone")
        self.panel.undo.click()
        self.read_the_form()

    def redo(self):
        if self.panel.undo.isEnabled():
            before = self.panel.rules.value(), len(desk.question().markers)
            self.panel.undo.click()
            self.panel.redo.click()
            assert (self.panel.rules.value(), len(desk.question().markers)) == before
            self.effects.add("redone")

    def recall(self):
        self.kept or self.keep()
        if self.kept:
            desk.recall(self.random.randrange(self.kept))
            self.effects.add("recalled")
            self.read_the_form()
            self.read_the_layers()

    def read_the_layers(self):
        options = self.panel.options
        sites, area = self.panel.sites.currentLayer(), options.area_layer.currentLayer()
        self.sites, self.only = sites and sites.name(), self.panel.selected.isChecked()
        self.area = options.area.currentData()
        if self.area == "layer":
            self.area = area and area.name()

    def clear(self):
        before = desk.question()
        self.panel.clear.click()
        idle = ("start", "via", "end") if self.joining else ("terminals",)
        assert all(getattr(desk.question(), name) == getattr(before, name) for name in idle)
        self.click()

    def stray_click(self):
        before = desk.question()
        if before.complete and not (self.joining or self.panel.via.isChecked()):
            desk.click(self.pixel())
            assert len(desk.question().markers) == len(before.markers)

    def leave_the_area(self):
        for spot in desk.question().markers[-1:]:
            self.panel.pick.isChecked() or self.panel.pick.click()
            desk.drag(desk.pixel_of(spot), QPoint(1, canvas.height() - 2))
            settle()
            self.undo()

    def move_an_end(self):
        """Put an end on a site, move that site, and see the end go with it."""
        layer = self.layer(self.sites)
        if layer is None or self.only or not (layer.isEditable() or layer.startEditing()):
            return
        self.make_room()
        box = self.panel.ends.via if self.joining else self.panel.ends.end
        desk.enter(box, f"site {self.random.randrange(22) * 4 + 2}")  # No filter hides these.
        settle()
        for k, spot in enumerate(desk.question().markers):
            if spot.feature is not None and desk.summary():
                point = self.place(layer.crs())
                layer.changeGeometry(spot.feature, core.QgsGeometry.fromPointXY(point))
                settle()
                assert desk.question().markers[k][:2] == (point.x(), point.y())
                self.effects.add("followed")
                return

    def type_coordinates(self):
        self.make_room()
        at = self.place(DEGREES)
        box = self.panel.ends.via if self.joining else self.panel.ends.end
        desk.enter(box, f"{at.y():.5f}N {-at.x():.5f}W")
        box.clearFocus()

    def on_demand(self):
        self.panel.automatic.setChecked(False)
        self.rule_number()
        self.drag()
        settle()
        self.panel.solve.click()
        self.panel.automatic.setChecked(True)

    def restyle(self):
        if path := desk.result_layers().get("path"):
            self.colour = f"#{self.random.randrange(1 << 24):06x}"
            path.renderer().symbol().setColor(QColor(self.colour))

    def model(self):
        if (layer := self.layer(self.sites)) is not None and not layer.isEditable():
            desk.run_model(layer.id(), "name IN ('site 2', 'site 6', 'site 10', 'site 14')")
            project.removeMapLayers([x.id() for x in project.mapLayersByName("Buffered")])
            desk.idle()

    def toolbox(self):
        if self.sites is not None:
            dialog = processing.createAlgorithmDialog("ssp:securecorridor")
            offered = project.mapLayer(dialog.mainWidget().wrappers["SITES"].parameterValue())
            desk.dismiss(dialog)
            assert offered.name() in INPUTS

    def name(self):
        box = self.random.choice(self.panel.ends.boxes)
        if box is self.panel.ends.via:
            self.panel.via.click()
        if box.isVisible():
            self.make_room()
            desk.type_into(box, f"site {self.random.randrange(90)}")
            QTest.keyClick(box, Qt.Key.Key_Return)
            box.clearFocus()

    def reorder(self):
        if self.joining:
            self.switch()
        for _ in range(2 - len(desk.question().via)):
            self.add_via()
        self.panel.ends.order.setCurrentRow(0)
        self.panel.ends.down.click()
        self.note_effect()
        if self.random.random() < 0.7:
            self.panel.ends.remove.click()

    def note_effect(self):
        self.effects.update(controller().state.last_action.split()[:1])

    def keep(self):
        settle()
        if self.panel.report.keep.isEnabled() and self.kept < 2:
            self.panel.report.keep.click()
            self.kept += 1
            self.effects.add("kept")

    def close_panel(self):
        self.panel.close()
        self.filter()
        desk.action().trigger()

    def reach_limit(self):
        self.hops = self.random.choice([0, 2, 4])
        self.panel.options.max_hops.setValue(self.hops)

    def rule_layer(self):
        rule = self.random.choice(list(RULE_LAYERS))
        self.rules[rule] = RULE_LAYERS[rule]
        self.panel.rules.layers[rule].box.setLayer(self.load(RULE_LAYERS[rule]))

    def rule_number(self):
        rule, value = self.random.choice(
            [
                ("build_cost", 2.5),
                ("build_cost", "price"),
                ("secure_cost", 0.5),
                ("secure_cost", "price"),
                ("max_range", 30_000),
                ("min_door", 1000),
                ("max_link", 50_000),
            ]
        )
        widget = self.panel.rules.fields[rule]
        if rule.endswith("cost"):
            if (row := widget.field.findData(value if value == "price" else "")) < 0:
                return
            widget.field.setCurrentIndex(row)
        if value != "price":
            desk.fill_in(
                widget.number, str(value) if rule.endswith("cost") else f"{value / 1000} km"
            )
        self.rules[rule] = value

    def drop_rules(self):
        for rule, value in self.rules.items():
            if rule in RULE_LAYERS:
                choice = self.panel.rules.layers[rule]
                choice.box.setLayer(None) if value else choice.drop.click()
            elif rule.endswith("cost"):
                self.panel.rules.fields[rule].field.setCurrentIndex(0)
                self.panel.rules.fields[rule].number.setValue(1)
            else:
                desk.fill_in(self.panel.rules.fields[rule].number, "")
        self.rules = {}

    def idle(self):
        desk.idle()

    def project_crs(self):
        code = self.random.choice([3857, 4269, 4326, 3435, 5070, 26916])
        project.setCrs(core.QgsCoordinateReferenceSystem(f"EPSG:{code}"))
        self.frame()

    def layer_crs(self):
        layer = self.any_input()
        code = layer.crs().authid()
        layer.setCrs(core.QgsCoordinateReferenceSystem(TWINS.get(code, code)))

    def solved_corridor(self):
        """Get a plain corridor between two sites on show, if the layers allow one."""
        if self.layer(self.sites) is None or self.only:
            return False
        self.drop_rules()
        self.metres = 0
        self.panel.options.tolerance.setValue(0)
        self.joining and self.switch()
        self.panel.clear.click()
        for box, number in ((self.panel.ends.start, 2), (self.panel.ends.end, 46)):
            desk.enter(box, f"site {number}")
        settle()
        return bool(desk.summary()) and None not in [x.feature for x in desk.question().markers]

    def other_datum(self):
        """The ends stay on their sites when the layer is given a CRS that shifts them."""
        self.sites = "degrees"
        self.panel.sites.setLayer(layer := self.load("degrees"))
        if self.solved_corridor():
            before = layer.crs()
            for crs in (core.QgsCoordinateReferenceSystem("EPSG:4267"), before):
                layer.setCrs(crs)
                settle()
                assert not any(row.step.to_build for row in controller().results.steps())
                assert None not in [spot.feature for spot in desk.question().markers]
            self.effects.add("stayed")

    def spoil_the_built(self):
        """No figures stay on show while the result that they build on is edited or gone."""
        if self.solved_corridor():
            self.panel.report.keep.click()
            desk.pick(box := self.panel.rules.fields["built"].box, box.count() - 2)
            settle()
            assert "Built already" in desk.summary()
            group = project.layerTreeRoot().findGroups()[1]
            if self.random.random() < 0.5:
                layer = next(x.layer() for x in group.findLayers() if x.name() == "Sites to secure")
                layer.startEditing()
                layer.deleteFeature(1)
                settle()
                assert not desk.summary()
                layer.rollBack()
            project.layerTreeRoot().removeChildNode(group)
            assert not desk.summary()
            settle()
            desk.press("Drop the rule")
            self.effects.add("spoilt")

    def swap_terrain(self):
        """The hillshade is always that of the terrain, and the report's map has it too."""
        if self.solved_corridor():
            for name in self.random.sample(["plain", "hills"], 2):
                terrain = project.addMapLayer(core.QgsRasterLayer(str(WORK / f"{name}.tif"), name))
                self.panel.rules.layers["terrain"].box.setLayer(terrain)
                desk.idle()
                assert desk.hillshades() == [f"Hillshade of {name}"] * bool(desk.summary())
                if name == "hills" and desk.summary():
                    assert desk.shaded_share(desk.write_report("random.html")) > 0.2
                    self.effects.add("shaded")
            project.removeMapLayers([self.layer(name).id() for name in ("plain", "hills")])
            settle()
            assert not desk.hillshades()
            desk.press("Drop the rule")

    def edit(self):
        layer = self.any_input()
        if not (layer.isEditable() or layer.startEditing()):
            return
        # No layer is empty, but later QGIS versions now and then read one so as editing starts.
        harness.wait(lambda: layer.allFeatureIds() or layer.reload())
        ids, how = sorted(layer.allFeatureIds()), self.random.random()
        point = core.QgsGeometry.fromPointXY(self.place(layer.crs()))
        layer.beginEditCommand("edit")
        if layer.name() in ("areas", "land", "lakes"):
            layer.translateFeature(self.random.choice(ids), 0.01, -0.01)
        elif how < 0.4:
            layer.changeGeometry(self.random.choice(ids), point)
        elif how < 0.7 and len(ids) > 20:
            layer.deleteFeatures(self.random.sample(ids, 3))
        else:
            layer.addFeature(core.QgsVectorLayerUtils.createFeature(layer, point))
        layer.endEditCommand()

    def end_edits(self):
        for layer in map(self.layer, INPUTS):
            if layer is not None and layer.isEditable():
                self.random.choice([layer.rollBack, layer.commitChanges, layer.undoStack().undo])()

    def filter(self):
        self.any_input().setSubsetString(self.random.choice(["", "kind <> 0", "kind <> 1"]))

    def select(self):
        layer = self.any_input()
        share = self.random.choice([0, 0.6, 0.8, 0.9])
        layer.selectByIds(
            [k for k in sorted(layer.allFeatureIds()) if self.random.random() < share]
        )

    def selected_only(self):
        self.only = not self.only and self.layer(self.sites) is not None
        if self.only:
            self.layer(self.sites).selectByExpression("kind <> 2")
        self.panel.selected.setChecked(self.only)

    def nothing_selected(self):
        layer = self.layer(self.sites)
        return layer is None or not layer.selectedFeatureCount()

    def choose_sites(self):
        self.sites = self.random.choice(SITES)
        self.panel.sites.setLayer(self.load(self.sites))

    def choose_area(self):
        kind = self.random.choice(["hull", "box", "layer"])
        self.panel.options.area.setCurrentIndex(self.panel.options.area.findData(kind))
        self.area = "areas" if kind == "layer" else kind
        if kind == "layer":
            self.panel.options.area_layer.setLayer(self.load("areas"))

    def tolerance(self):
        self.metres = self.random.choice([0, 0, 300])
        self.panel.options.tolerance.setValue(self.metres)

    def output(self):
        self.panel.options.output.setFilePath(self.random.choice(["", str(WORK / "out.gpkg")]))

    def reach(self):
        self.panel.reach.click()

    def cancel(self):
        self.drag()
        self.panel.report.cancel.click()
        self.cancelled = True

    def remove_layer(self):
        layer = self.any_input()
        self.sites = None if layer.name() == self.sites else self.sites
        self.area = None if layer.name() == self.area else self.area
        self.rules = {k: None if v == layer.name() else v for k, v in self.rules.items()}
        layer.rollBack()
        project.removeMapLayer(layer)

    def revert(self):
        """Go on working, with a named output, and then reopen the project without saving."""
        self.panel.options.output.setFilePath(str(WORK / "out.gpkg"))
        settle()
        self.reopen(meanwhile=lambda: self.drag() or settle())

    def reopen(self, meanwhile=lambda: None):
        if self.sites is None:
            self.choose_sites()
        for layer in map(self.layer, INPUTS):
            if layer is not None:
                layer.rollBack()
        path = WORK / self.random.choice(["one.qgz", "two.qgz", "three.qgs"])
        assert project.write(str(path))
        before, self.layer_ids = desk.question(), self.present_ids()
        meanwhile()
        desk.reopen(path)
        assert desk.question() == before
        desk.action().trigger()
        self.frame()

    def features(self, name, selected):
        if (layer := self.layer(name)) is None:
            return None
        features = list(layer.getSelectedFeatures() if selected(layer) else layer.getFeatures())
        return [
            layer.crs().authid(),
            [f.geometry().asWkb().toHex().data().decode() for f in features],
            [None if f["price"] == core.NULL else f["price"] for f in features],
        ]

    def present_ids(self):
        return {name: layer.id() for name, layer in desk.result_layers().items()}

    def check_layers(self):
        """They are never replaced or editable, keep their style, and hold the steps on show."""
        layers, ids = desk.result_layers(), self.present_ids()
        assert self.layer_ids.items() <= ids.items()
        self.layer_ids = ids
        assert all(layer.readOnly() for layer in layers.values())
        assert (
            self.colour is None or layers["path"].renderer().symbol().color().name() == self.colour
        )
        cost = project.customVariables().get("secure_corridor_cost")
        assert (cost is not None) == bool(desk.summary())
        if desk.summary():
            sites = [
                f for x in ("inserted_sites", "secured_sites") for f in layers[x].getFeatures()
            ]
            drawn = sorted(tuple(f.geometry().asPoint()) for f in sites)
            steps = [row for row in controller().results.steps() if row.step.role != "again"]
            assert drawn == sorted(row.spot[:2] for row in steps), (drawn, steps)
            if "Cost:" in desk.summary():
                assert abs(sum(f["cost"] for f in sites) - float(cost)) < 1e-6

    def observe(self):
        self.check_layers()
        self.frame()  # A typed place may have moved the map.
        seen, groups = desk.state(), project.layerTreeRoot().findGroups()
        shown = {(desk.kind_of(g), n.name()): n.layer() for g in groups for n in g.findLayers()}
        cells = shown.get(("Secure tree" if self.joining else "Secure corridor", "Cells"))
        reached = shown.get(("Reach map", "Sites"))
        if self.joining and seen["summary"] and len(desk.question().terminals) > 2:
            self.effects.add("joined")
        plain, asked = self.area in ("hull", "box"), desk.question()
        return {
            **seen,
            "sites": self.features(self.sites, lambda _: self.only),
            "area": self.area
            if plain
            else self.features(self.area, lambda x: x.selectedFeatureCount()),
            "pins": [[p.crs, p.x, p.y] for p in asked.markers],
            "complete": asked.complete,
            "joining": self.joining,
            "filed": cells is not None and cells.providerType() == "ogr",
            "refusals": [[p.crs, p.x, p.y, metres] for p, metres in asked.refusals],
            "rules": {
                rule: self.features(value, lambda _: False) if rule in RULE_LAYERS else value
                for rule, value in self.rules.items()
            },
            "kept": self.kept,
            "max_hops": self.hops or None,
            "tolerance": self.metres,
            "cancelled": self.cancelled,
            "cells": None if cells is None else cells.featureCount(),
            "reach": None
            if reached is None
            else [f["hops"] for f in reached.getFeatures() if f["hops"] != core.NULL],
            "broken": [
                x.name()
                for x in project.mapLayers().values()
                if not (x.isValid() and x.crs().toWkt())
            ],
            "unlisted": len(project.mapLayers()) - len(project.layerTreeRoot().findLayers()),
            "project_crs": bool(project.crs().toWkt()),
        }


def use():
    desk.install_plugin()
    desk.no_prompts()
    QThreadPool.globalInstance().setExpiryTimeout(50)
    desk.action().trigger()
    analyst, notes, done = Analyst(int(os.environ["SSP_SEED"])), [], []
    draw, least, deck = analyst.random, int(os.environ["SSP_ACTIONS"]), []
    for count in range(least + 300):
        if count >= least and analyst.effects >= set(EFFECTS):
            break
        if not deck:  # Dealt, so that no action is missed.
            deck = [name for name, weight in ACTIONS.items() for _ in range(weight)]
            draw.shuffle(deck)
        name = deck.pop()
        if count >= least and draw.random() < 0.5:
            name = EFFECTS[min(EFFECTS.keys() - analyst.effects)]
        if (analyst.sites is None or analyst.area is None) and draw.random() < 0.4:
            name = "choose_sites" if analyst.sites is None else "choose_area"
        if analyst.only and analyst.nothing_selected() and draw.random() < 0.4:
            name = "selected_only"
        if None in analyst.rules.values() and draw.random() < 0.3:
            name = "drop_rules"
        print(name, file=sys.__stderr__, flush=True)  # The trail to a crash.
        getattr(analyst, name)()
        analyst.note_effect()
        done.append(name)
        if draw.random() < 0.5:  # Act again while the last solve is under way.
            QTest.qWait(draw.choice([0, 0, 20, 170]))
            continue
        settle()
        notes.append({"after": done, **analyst.observe()})
        analyst.cancelled &= not notes[-1]["summary"]
        done = []
    desk.photograph("random_use")
    assert analyst.effects >= set(EFFECTS), f"Never done: {set(EFFECTS) - analyst.effects}"
    return notes


QTimer.singleShot(0, lambda: harness.run(use))
