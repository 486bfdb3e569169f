"""The Processing provider `ssp` and its algorithms."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any, ClassVar

from qgis import core

from ..common import Cancelled, icon, jobs, since, tr
from ..core import words
from ..core.errors import SspError
from ..core.progress import Progress, part
from ..project.groups import load_on_completion, titles
from ..bridge.source import from_parameter
from ..project.storage import can_open, check_output, copied, layer_uri, temporary
from ..threads import empty_caches, on_lasting_thread, on_main_thread

if since(36):
    _KINDS = core.Qgis.ProcessingSourceType
    _POINTS, _POLYGONS = _KINDS.VectorPoint, _KINDS.VectorPolygon
    _ADVANCED = core.Qgis.ProcessingParameterFlag.Advanced
    _REAL = core.Qgis.ProcessingNumberParameterType.Double
else:
    _KINDS = core.QgsProcessing.SourceType
    _POINTS, _POLYGONS = _KINDS.TypeVectorPoint, _KINDS.TypeVectorPolygon
    _ADVANCED = core.QgsProcessingParameterDefinition.Flag.FlagAdvanced
    _REAL = core.QgsProcessingParameterNumber.Type.Double

_EXTRA_LAYERS = ("build_zones", "wavefront", "diagram")


class Provider(core.QgsProcessingProvider):
    def id(self) -> str:
        return "ssp"

    def name(self) -> str:
        return tr("Secure Corridor")

    def icon(self) -> Any:
        return icon()

    def loadAlgorithms(self) -> None:
        for algorithm in (Corridor, Reach, Matrix):
            self.addAlgorithm(algorithm())


class _Algorithm(core.QgsProcessingAlgorithm):
    """Reads the sites and the area, and turns every expected failure into one message."""

    key: ClassVar[str]
    suffix = ".gpkg"
    layer_outputs: ClassVar[tuple[str, ...]] = ()

    def name(self) -> str:
        return self.key

    def icon(self) -> Any:
        return icon()

    def tags(self) -> list[str]:
        return tr("voronoi,corridor,hops,shortest,path,facility").split(",")

    def createInstance(self) -> _Algorithm:
        return type(self)()

    def add(self, kind: str, *arguments: Any, advanced: bool = False, **options: Any) -> None:
        parameter = getattr(core, f"QgsProcessingParameter{kind}")(*arguments, **options)
        if advanced:
            parameter.setFlags(parameter.flags() | _ADVANCED)
        self.addParameter(parameter)

    def initAlgorithm(self, configuration: Any = None) -> None:
        self.add("FeatureSource", "SITES", tr("Sites"), [_POINTS, _POLYGONS])
        self.define()
        self.add("FeatureSource", "AREA", tr("Study area"), [_POLYGONS], optional=True)
        shapes = [tr("Padded convex hull"), tr("Padded bounding box")]
        self.add(
            "Enum",
            "SHAPE",
            tr("Study area when no layer is given"),
            shapes,
            False,
            0,
            advanced=True,
        )
        self.add("Crs", "PLANAR_CRS", tr("Projected CRS to solve in"), optional=True, advanced=True)
        if self.layer_outputs:
            self.add("Boolean", "LOAD", tr("Load the result as a styled group"), True)
        kinds = tr("GeoPackage (*.gpkg)") if self.suffix == ".gpkg" else tr("CSV (*.csv)")
        self.add("FileDestination", "OUTPUT", tr("Output"), kinds)
        for name in self.layer_outputs:
            self.addOutput(core.QgsProcessingOutputVectorLayer(name.upper(), titles()[name]))

    def define(self) -> None:
        """Add the algorithm's own parameters and outputs."""
        raise NotImplementedError

    def answer(self, run: _Run) -> dict[str, Any]:
        raise NotImplementedError

    def prepareAlgorithm(self, parameters: Any, context: Any, feedback: Any) -> bool:
        """On the main thread, where the project may be read, unless a model calls it."""
        self._in_model = not on_main_thread()
        on_lasting_thread(lambda: self._prepare(parameters, context), context)
        return True

    def _prepare(self, parameters: Any, context: Any) -> None:
        path = Path(self.parameterAsFileOutput(parameters, "OUTPUT", context))
        self.path = path if path.suffix.lower() == self.suffix else Path(f"{path}{self.suffix}")
        layers = [
            self.parameterAsVectorLayer(parameters, name, context) for name in ("SITES", "AREA")
        ]
        layers += context.project().mapLayers().values() if context.project() else []
        self._refusal = None
        try:
            jobs()
            check_output(self.path, (layer for layer in layers if layer is not None))
        except SspError as error:
            self._refusal = error  # Raised here, it would reach a script without its message.

    def processAlgorithm(self, parameters: Any, context: Any, feedback: Any) -> dict[str, Any]:
        try:
            if self._refusal is not None:
                raise self._refusal
            results = on_lasting_thread(
                lambda: self.answer(_Run(self, parameters, context, feedback)), context
            )
            return {"OUTPUT": str(self.path), **results}
        except Cancelled:
            return {}
        except SspError as error:
            raise core.QgsProcessingException(str(error)) from None
        finally:
            if self._in_model:  # It has loaded the layers in its pool thread.
                empty_caches()


class _Run:
    """One run's parameters, with its sites read."""

    def __init__(self, algorithm: _Algorithm, parameters: Any, context: Any, feedback: Any) -> None:
        self._algorithm, self._parameters, self._context = algorithm, parameters, context
        self.feedback, self.warn = feedback, feedback.pushWarning
        sites, area = self.get("Source", "SITES"), self.get("Source", "AREA")
        for name, source in (("SITES", sites), ("AREA", area)):
            if source is None and (name == "SITES" or self.given(name)):
                raise SspError(algorithm.invalidSourceError(parameters, name))
        self._sites, self.crs = sites, sites.sourceCrs()
        area = ("hull", "box")[self.get("Enum", "SHAPE")] if area is None else from_parameter(area)
        planar = self.get("Crs", "PLANAR_CRS") if self.given("PLANAR_CRS") else None
        if planar is not None and not planar.isValid():
            raise SspError(
                tr("QGIS does not know the planar CRS. Choose another, or leave it out.")
            )
        self.study = jobs().Study(
            from_parameter(sites),
            area,
            context.transformContext(),
            self.warn,
            part(self._report, 0, 0.2),
            planar,
        )
        self.progress: Progress = part(self._report, 0.2, 1)

    def _report(self, fraction: float) -> None:
        if self.feedback.isCanceled():
            raise Cancelled
        self.feedback.setProgress(100 * fraction)

    def given(self, name: str) -> bool:
        value = self._parameters.get(name)
        return not (value is None or value == core.NULL or value == "")

    def get(self, kind: str, name: str, *more: Any) -> Any:
        read = getattr(self._algorithm, f"parameterAs{kind}")
        return read(self._parameters, name, self._context, *more)

    def point(self, name: str) -> Any:
        """A point with no CRS of its own is in that of the sites."""
        value = self._parameters.get(name)
        named = isinstance(value, str) and re.search(r"\[(.*\S.*)\]\s*$", value)
        if named:
            crs = self.study.toolkit.crs(named[1].strip())
        elif isinstance(value, core.QgsReferencedGeometryBase) and value.crs().isValid():
            crs = value.crs()
        else:
            crs = self.crs
        # Left in its own CRS, as QGIS would hide a failure to transform it.
        return core.QgsReferencedPointXY(self.get("Point", name, crs), crs)

    def expression_context(self) -> Any:
        """With the sites' layer, and the variables that a script's bare context lacks."""
        scopes = core.QgsExpressionContextUtils
        context = self._algorithm.createExpressionContext(
            self._parameters, self._context, self._sites
        )
        whole = core.QgsExpressionContext()
        whole.appendScope(scopes.globalScope())
        whole.appendScope(scopes.projectScope(self._context.project()))
        for k in range(context.scopeCount()):
            whole.appendScope(core.QgsExpressionContextScope(context.scope(k)))
        return whole

    def deliver(self, outcome: Any, title: str) -> dict[str, str]:
        path = outcome.path
        if not can_open(path):
            self.warn(tr("QGIS misreads the path {0}, so the layers are a copy.").format(path))
            path = copied(path, temporary("result.gpkg"))
        if self.get("Boolean", "LOAD") and self._context.project() is not None:
            load_on_completion(self._context, path, outcome.layers, title)
        return {name.upper(): layer_uri(path, name) for name in self._algorithm.layer_outputs}


class Corridor(_Algorithm):
    key = "securecorridor"
    layer_outputs = ("inserted_sites", "secured_sites", "cells", "path")

    def displayName(self) -> str:
        return tr("Shortest secure corridor")

    def shortHelpString(self) -> str:
        return tr(
            "Finds the shortest chain of adjacent Voronoi cells from a start to an end. Each site "
            "on it is newly built or existing and secured, at the same cost. The corridor is "
            "verified, and compared with the best route over existing sites only.\n"
            "<b>Start and end</b> within a millimetre of a site are that site; elsewhere they "
            "become new sites. <b>Via sites</b> must be used, in the order of their features.\n"
            "<b>Tolerance</b> is how far every new site may be misplaced, all at once. More "
            "tolerance may cost hops.\n"
            "The corridor stays within the <b>study area</b>: by default, the sites' padded hull.\n"
            "<b>Build zones</b> show where each step's site may stand. Choosing one site narrows "
            "the others' zones, so pin it as a via site and solve again."
        )

    def define(self) -> None:
        self.add("Point", "START", tr("Start"))
        self.add("Point", "END", tr("End"))
        self.add("Number", "TOLERANCE", tr("Tolerance in metres"), _REAL, 0.0, minValue=0.0)
        self.add("FeatureSource", "VIA", tr("Via sites"), [_POINTS], optional=True, advanced=True)
        extra = [titles()[name] for name in _EXTRA_LAYERS]
        self.add("Enum", "LAYERS", tr("More layers"), extra, True, optional=True, advanced=True)
        for name, title in (
            ("HOPS", tr("Hops")),
            ("BASELINE_HOPS", tr("Hops over existing sites only")),
            ("N_INSERTED", tr("Sites to build")),
            ("N_SECURED", tr("Sites to secure")),
            ("TOLERANCE_M", tr("Tolerance found, in metres")),
        ):
            self.addOutput(core.QgsProcessingOutputNumber(name, title))

    def answer(self, run: _Run) -> dict[str, Any]:
        via = run.get("Source", "VIA")
        pins = [
            core.QgsReferencedPointXY(core.QgsPointXY(vertex), via.sourceCrs())
            for feature in (() if via is None else via.getFeatures())
            for vertex in feature.geometry().vertices()
        ]
        extra = (
            [_EXTRA_LAYERS[k] for k in run.get("Enums", "LAYERS")] if run.given("LAYERS") else []
        )
        points, tolerance = (
            [run.point("START"), *pins, run.point("END")],
            run.get("Double", "TOLERANCE"),
        )
        outcome = run.study.corridor(points, tolerance, extra, self.path, run.warn, run.progress)
        figures = outcome.figures
        for label, value in [(tr("Corridor"), words.headline(figures)), *words.details(figures)]:
            run.feedback.pushInfo(f"{label}: {value}")
        names = ("hops", "baseline_hops", "n_inserted", "n_secured", "tolerance_m")
        return {
            **{name.upper(): figures[name] for name in names},
            **run.deliver(outcome, tr("Secure corridor")),
        }


class Reach(_Algorithm):
    key = "reach"
    layer_outputs = ("reach", "coverage")

    def displayName(self) -> str:
        return tr("Reach map")

    def shortHelpString(self) -> str:
        return tr(
            "Maps the hops of the shortest secure corridor from one start to everywhere.\n"
            "<b>Reach</b> shows where a site is within each count of hops. <b>Coverage</b> shows "
            "the ground that the cells of such sites can cover. <b>Sites</b> gives the hops to "
            "every site, beside those over existing sites only."
        )

    def define(self) -> None:
        self.add("Point", "START", tr("Start"))
        self.add("Number", "MAX_HOPS", tr("Most hops"), optional=True, minValue=0)
        self.addOutput(core.QgsProcessingOutputNumber("N_REACHED", tr("Sites reached")))

    def answer(self, run: _Run) -> dict[str, Any]:
        limit = run.get("Int", "MAX_HOPS") if run.given("MAX_HOPS") else None
        outcome = run.study.reach(run.point("START"), limit, self.path, run.progress)
        return {"N_REACHED": outcome.figures["n_reached"], **run.deliver(outcome, tr("Reach map"))}


class Matrix(_Algorithm):
    key = "matrix"
    suffix = ".csv"

    def displayName(self) -> str:
        return tr("Hop matrix")

    def shortHelpString(self) -> str:
        return tr(
            "Counts the hops of the shortest secure corridor, and those over existing sites only, "
            "from each origin to each destination. Two expressions pick them from the sites. A "
            "count is blank where there is no way."
        )

    def define(self) -> None:
        self.add("Expression", "ORIGINS", tr("Origins"), None, "SITES")
        self.add("Expression", "DESTINATIONS", tr("Destinations"), None, "SITES")
        self.addOutput(core.QgsProcessingOutputNumber("N_PAIRS", tr("Pairs")))

    def answer(self, run: _Run) -> dict[str, Any]:
        origins, destinations = (
            run.get("Expression", name) for name in ("ORIGINS", "DESTINATIONS")
        )
        context = run.expression_context()
        return {
            "N_PAIRS": run.study.matrix(origins, destinations, context, self.path, run.progress)
        }
