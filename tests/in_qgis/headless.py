"""Run the Processing algorithms with no window, on the cases that pytest wrote."""

import json
import sys

import harness
from harness import WORK
from qgis import core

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
    for file in ("library.gpkg", "library_reach.gpkg"):
        table = core.QgsVectorLayer(f"{WORK / file}|layername=layer_styles")
        for name in table.uniqueValues(table.fields().indexOf("f_table_name")):
            layer = core.QgsVectorLayer(f"{WORK / file}|layername={name}")
            colours = [
                symbol.color().name()
                for symbol in layer.renderer().symbols(core.QgsRenderContext())
            ]
            layer.loadNamedStyle(
                str(WORK / "plugins" / "secure_corridor" / "styles" / f"{name}.qml"), True
            )
            seen[name] = colours == [
                s.color().name() for s in layer.renderer().symbols(core.QgsRenderContext())
            ]
    return seen


def help_texts():
    provider = application.processingRegistry().providerById("ssp")
    return {algorithm.id(): len(algorithm.shortHelpString()) for algorithm in provider.algorithms()}


harness.run(cases, model, styles, help_texts)
