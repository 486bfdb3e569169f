"""Run the Processing algorithms with no window, on the cases that pytest wrote."""

import json
import os
import pathlib
import re
import sys

import harness
from harness import WORK
from qgis import core
from qgis.PyQt.QtCore import QDateTime, QSize, Qt, QTranslator, QVariant
from qgis.PyQt.QtXml import QDomDocument

harness.forbid("geopandas", "shapely", "pyproj", "fiona", "pandas", "pythoncdt", "ssp_gis")
application = core.QgsApplication([], False)
application.initQgis()
sys.path[:0] = [str(WORK / "plugins"), core.QgsApplication.pkgDataPath() + "/python/plugins"]
processing = __import__("processing")
plugin = __import__("secure_corridor").classFactory(None)
plugin.initProcessing()
CASES = json.loads((WORK / "cases.json").read_text())


class Feedback(core.QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.notes = []

    def pushWarning(self, text):
        self.notes.append(text)


def source(given):
    """A path, or a provider and its address."""
    if not isinstance(given, list):
        return given
    if given[0] == "memory":
        return core.QgsVectorLayer(given[1]).materialize(core.QgsFeatureRequest())
    return core.QgsVectorLayer(given[1], "sites", given[0])


def solve(name, algorithm, parameters):
    harness.be_patient()
    output = WORK / f"{name}.{'csv' if algorithm == 'matrix' else 'gpkg'}"
    parameters, feedback = (
        {"OUTPUT": str(output), **parameters, "SITES": source(parameters["SITES"])},
        Feedback(),
    )
    try:
        return {
            **processing.run(f"ssp:{algorithm}", parameters, feedback=feedback),
            "notes": feedback.notes,
        }
    except core.QgsProcessingException as error:
        return {"error": str(error), "wrote": output.exists()}


def cases():
    return {name: solve(name, *case) for name, case in CASES.items()}


def odd_outputs():
    """The features that QGIS finds in the layer that each run names, or the run's error."""
    seen = {}
    for name in harness.ODD_NAMES:
        path = WORK / "odd" / f"{name}.gpkg"
        path.parent.mkdir(parents=True, exist_ok=True)
        result = solve("odd", "securecorridor", {**CASES["sample"][1], "OUTPUT": str(path)})
        seen[name] = result.get("error") or core.QgsVectorLayer(result["CELLS"]).featureCount()
    return seen


def referenced_points():
    """The start with a CRS of its own, and the end with none."""
    degrees, feet = map(core.QgsCoordinateReferenceSystem, ("EPSG:4269", "EPSG:3435"))
    transform = core.QgsCoordinateTransform(degrees, feet, core.QgsCoordinateTransformContext())
    ends = {
        "START": core.QgsReferencedPointXY(transform.transform(*harness.PEORIA), feet),
        "END": core.QgsReferencedPointXY(
            core.QgsPointXY(*harness.CHAMPAIGN), core.QgsCoordinateReferenceSystem()
        ),
    }
    return solve("referenced", "securecorridor", {**CASES["sample"][1], **ends})


def row_of_sites(fields, rows):
    layer = core.QgsVectorLayer("Point?crs=EPSG:32616", "row", "memory")
    layer.dataProvider().addAttributes([core.QgsField(*field) for field in fields])
    layer.updateFields()
    for k, values in enumerate(rows):
        feature = core.QgsFeature(layer.fields())
        feature.setAttributes(values)
        feature.setGeometry(core.QgsGeometry(core.QgsPoint(500_000 + 1000 * k, 4_400_000)))
        layer.dataProvider().addFeature(feature)
    return {"SITES": layer, "START": "500000,4400000", "END": f"{500_000 + 1000 * k},4400000"}


def values():
    times = ["2020-01-02T03:04:05.678Z", "2020-01-02T03:04:05+02:00", "2020-01-02T03:04:05"]
    times = [QDateTime.fromString(text, Qt.DateFormat.ISODateWithMs) for text in times]
    fields = [("name", QVariant.Int), ("id", QVariant.LongLong), ("at", QVariant.DateTime)]
    rows = [[0, 0, times[0]], [1, 10**17 + 1, times[1]], [2, 10**17 + 2, times[2]]]
    given = row_of_sites(fields, [*rows, [None, None, None]])
    solve(
        "values",
        "matrix",
        {"SITES": given["SITES"], "ORIGINS": "id = 0", "DESTINATIONS": "id >= 0"},
    )
    solve("values", "reach", {"SITES": given["SITES"], "START": given["START"]})
    return harness.stored(WORK / "values.gpkg", 'SELECT id, "at" FROM sites ORDER BY name')


def wide():
    """Runs with ever fewer columns, down to the first that works."""
    seen = []
    for count in range(1997, 1980, -1):
        given = row_of_sites([(f"c{k}", QVariant.Int) for k in range(count)], [[1] * count] * 2)
        seen.append(solve("wide", "securecorridor", given).get("error"))
        if seen[-1] is None:
            break
    return seen


def expressions():
    layer = row_of_sites([("n", QVariant.Int)], [[k] for k in range(5)])["SITES"]
    project, context = core.QgsProject.instance(), core.QgsProcessingContext()
    project.addMapLayer(layer)
    context.setProject(project)
    core.QgsExpressionContextUtils.setProjectVariable(project, "least", 2)
    layer.selectByExpression("n > 2")
    seen = {}
    for text in json.loads((WORK / "expressions.json").read_text()):
        given = {
            "SITES": layer,
            "ORIGINS": text,
            "DESTINATIONS": "n = 0",
            "OUTPUT": "TEMPORARY_OUTPUT",
        }
        try:
            seen[text] = processing.run("ssp:matrix", given, context=context)["N_PAIRS"]
        except core.QgsProcessingException as error:
            seen[text] = str(error)
    return seen


def network_drive():
    class Remote(type(pathlib.Path())):
        def as_uri(self):
            return "file://server" + os.fspath(self)

    storage = __import__("secure_corridor.project.storage").project.storage
    target = Remote(WORK / "remote.gpkg")
    for name in ("sample", "everything"):
        storage.save_as(core.QgsProject.instance(), WORK / f"{name}.gpkg", target)
    return target.read_bytes() == (WORK / "everything.gpkg").read_bytes()


def model():
    given = CASES["sample"][1]
    child = core.QgsProcessingModelChildAlgorithm("ssp:securecorridor")
    child.setChildId("corridor")
    for name, value in {**given, "OUTPUT": str(WORK / "model.gpkg")}.items():
        child.addParameterSources(
            name, [core.QgsProcessingModelChildParameterSource.fromStaticValue(value)]
        )
    application.processingRegistry().addProvider(
        __import__("qgis.analysis").analysis.QgsNativeAlgorithms()
    )
    after = core.QgsProcessingModelChildAlgorithm("native:centroids")
    after.setChildId("centres")
    after.addParameterSources(
        "INPUT", [core.QgsProcessingModelChildParameterSource.fromChildOutput("corridor", "CELLS")]
    )
    output = core.QgsProcessingModelOutput("points")
    output.setChildOutputName("OUTPUT")
    after.setModelOutputs({"points": output})
    whole = core.QgsProcessingModelAlgorithm("model")
    whole.addChildAlgorithm(child)
    whole.addChildAlgorithm(after)
    whole.updateDestinationParameters()
    name = whole.destinationParameterDefinitions()[0].name()
    return processing.run(whole, {name: "memory:"})[name].featureCount()


def styles():
    """How QGIS draws each layer of the library's own files."""
    seen = {}
    for file in ("library.gpkg", "library_reach.gpkg", "all.gpkg"):
        table = core.QgsVectorLayer(f"{WORK / file}|layername=layer_styles")
        for name in table.uniqueValues(table.fields().indexOf("f_table_name")) - {"reach"}:
            layer = core.QgsVectorLayer(f"{WORK / file}|layername={name}")
            colours = [
                symbol.color().name()
                for symbol in layer.renderer().symbols(core.QgsRenderContext())
            ]
            own = "cells_outline" if (file, name) == ("all.gpkg", "cells") else name
            text = (WORK / "plugins" / "secure_corridor" / "styles" / f"{own}.qml").read_text()
            document = QDomDocument()
            document.setContent(re.sub(r"(?s)<!-- with [a-z ]+ -->.*?<!-- end -->", "", text))
            loaded = layer.importNamedStyle(document)[0]
            right = [s.color().name() for s in layer.renderer().symbols(core.QgsRenderContext())]
            seen[name] = seen.get(name, True) and loaded and colours == right
    return seen


def drawn(layers, extent):
    settings, context = core.QgsMapSettings(), core.QgsExpressionContext()
    settings.setLayers(layers)
    settings.setDestinationCrs(layers[0].crs())
    settings.setOutputSize(QSize(600, 600))
    settings.setOutputDpi(96)
    settings.setExtent(extent)
    context.appendScope(core.QgsExpressionContextUtils.mapSettingsScope(settings))
    settings.setExpressionContext(context)
    job = core.QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    return job


def labels():
    """From near to far: the labels drawn, and how many lie on a site or on another label."""
    names, seen = ("inserted_sites", "secured_sites"), []
    layers = [core.QgsVectorLayer(f"{WORK / 'library.gpkg'}|layername={name}") for name in names]
    sites = [site.geometry().boundingBox() for layer in layers for site in layer.getFeatures()]
    for zoom in (1.3, 3, 6, 9, 12, 18):
        extent = layers[1].extent().scaled(zoom)
        results = drawn(layers, extent).takeLabelingResults()
        found = results.labelsWithinRect(extent.scaled(2))
        boxes = [label.labelRect for label in found]
        covered = sum(a.intersects(b) for k, a in enumerate(boxes) for b in boxes[:k] + sites)
        seen.append([[label.labelText for label in found], covered])
    return seen


def reach_map():
    """The legend, and the share of a small map that the sites' dots darken."""
    reach, sites = (
        core.QgsVectorLayer(f"{WORK / 'reach.gpkg'}|layername={name}")
        for name in ("reach", "sites")
    )
    image = drawn([sites], sites.extent().scaled(6)).renderedImage()
    middle = [image.pixelColor(x, y) for x in range(280, 320) for y in range(280, 320)]
    return {
        "legend": [
            (part.lowerValue(), part.upperValue(), part.label(), part.symbol().color().name())
            for part in reach.renderer().ranges()
        ],
        "ink": 1 - sum(colour.lightnessF() for colour in middle) / len(middle),
    }


def translated():
    """Errors of the solver and of the plugin, and a note made on the way to a result."""

    class Bracketing(QTranslator):
        def isEmpty(self):
            return False

        def translate(self, context, text, *_):
            return f"«{text}»" if context == "@default" else None  # Where pylupdate5 files them.

    translator = Bracketing()
    application.installTranslator(translator)
    try:
        return {k: solve(f"{k} translated", *CASES[k]) for k in ("outside", "no CRS", "messy")}
    finally:
        application.removeTranslator(translator)


def answer_of_format_2():
    """The panel's summary and the crew's file, from what a project of that release holds."""
    from secure_corridor.core.results.output.crew import steps_as
    from secure_corridor.panel.asking.answer import Answer
    from secure_corridor.panel.dock.report import _summary, _title

    old = Answer.from_json((pathlib.Path(__file__).parents[2] / "data/answer_2.json").read_text())
    answer = Answer.from_json(old.to_json())
    crew = steps_as(".csv", [row.step for row in answer.rows]).decode()
    return {
        "same": answer == old,
        "summary": _title(answer.figures) + _summary(answer.figures),
        "crew": crew,
    }


def help_texts():
    provider = application.processingRegistry().providerById("ssp")
    return {algorithm.id(): len(algorithm.shortHelpString()) for algorithm in provider.algorithms()}


harness.run(
    cases,
    referenced_points,
    odd_outputs,
    values,
    wide,
    expressions,
    network_drive,
    model,
    styles,
    labels,
    reach_map,
    translated,
    help_texts,
    answer_of_format_2,
)
