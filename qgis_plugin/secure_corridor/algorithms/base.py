"""What the algorithms share."""

from __future__ import annotations

from pathlib import Path
from typing import Any, ClassVar

from qgis import core, utils

from ..bridge.late import study_class
from ..bridge.source import display_of
from ..common import Cancelled, icon, since, tr
from ..core.common.errors import SspError
from ..project.legend import is_result, titles
from ..project.offers import likeliest_sites
from ..project.storage import check_output
from ..threads import on_lasting_thread, on_main_thread, renew_caches
from .run import Run

if since(36):
    _KINDS = core.Qgis.ProcessingSourceType
    POINTS = _KINDS.VectorPoint
    LINES = _KINDS.VectorLine
    POLYGONS = _KINDS.VectorPolygon
    ANY_SHAPES = _KINDS.VectorAnyGeometry
    RASTERS = _KINDS.Raster
    _ADVANCED = core.Qgis.ProcessingParameterFlag.Advanced
    REAL = core.Qgis.ProcessingNumberParameterType.Double
else:
    _KINDS = core.QgsProcessing.SourceType
    POINTS = _KINDS.TypeVectorPoint
    LINES = _KINDS.TypeVectorLine
    POLYGONS = _KINDS.TypeVectorPolygon
    ANY_SHAPES = _KINDS.TypeVectorAnyGeometry
    RASTERS = _KINDS.TypeRaster
    _ADVANCED = core.QgsProcessingParameterDefinition.Flag.FlagAdvanced
    REAL = core.QgsProcessingParameterNumber.Type.Double


class Algorithm(core.QgsProcessingAlgorithm):
    """Reads the sites and the area, and turns every expected failure into one message."""

    key: ClassVar[str]
    suffix = ".gpkg"
    layer_outputs: ClassVar[tuple[str, ...]] = ()

    def name(self) -> str:
        return self.key

    def icon(self) -> Any:
        return icon()

    def tags(self) -> list[str]:
        return tr("voronoi,corridor,hops,shortest,path,tree,steiner,facility").split(",")

    def createInstance(self) -> Algorithm:
        return type(self)()

    def add(self, kind: str, *arguments: Any, advanced: bool = False, **options: Any) -> None:
        parameter = getattr(core, f"QgsProcessingParameter{kind}")(*arguments, **options)
        (self.add_advanced if advanced else self.addParameter)(parameter)

    def add_advanced(self, parameter: Any) -> None:
        parameter.setFlags(parameter.flags() | _ADVANCED)
        self.addParameter(parameter)

    def initAlgorithm(self, configuration: Any = None) -> None:
        """Declare the parameters and outputs that all algorithms share, around this one's own."""
        self.add("FeatureSource", "SITES", tr("Sites"), [POINTS, POLYGONS])
        self.define()
        self._suggest_layers()
        self.add("FeatureSource", "AREA", tr("Study area"), [POLYGONS], optional=True)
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
        self.add("Boolean", "LOAD", tr("Load the result into the project"), True)
        kinds = tr("GeoPackage (*.gpkg)") if self.suffix == ".gpkg" else tr("CSV (*.csv)")
        self.add("FileDestination", "OUTPUT", tr("Output"), kinds)
        for name in self.layer_outputs:
            self.addOutput(core.QgsProcessingOutputVectorLayer(name.upper(), titles()[name]))

    def _suggest_layers(self) -> None:
        """Preselect the likeliest layer of sites in the dialog.

        Left alone, a dialog takes the active layer or the first by name, often a result's.
        """
        if utils.iface is None or not on_main_thread():
            return
        layer = likeliest_sites(core.QgsProject.instance(), utils.iface.activeLayer())
        if layer is not None:
            self.parameterDefinition("SITES").setGuiDefaultValueOverride(layer.id())

    def define(self) -> None:
        """Add the algorithm's own parameters and outputs."""
        raise NotImplementedError

    def answer(self, run: Run) -> dict[str, Any]:
        raise NotImplementedError

    def prepareAlgorithm(self, parameters: Any, context: Any, feedback: Any) -> bool:
        """Read what the run needs from the project.

        QGIS calls this on the main thread, where the project may be read, unless an older
        model makes the call.
        """
        inputs = context.expressionContext().indexOfScope("algorithm_inputs")  # Models add this.
        self._in_model = inputs >= 0 or not on_main_thread()
        on_lasting_thread(lambda: self._prepare(parameters, context), context)
        return True

    def _prepare(self, parameters: Any, context: Any) -> None:
        """Fix the output's path, note the CRSs in use, and keep any refusal for the run."""
        path = Path(self.parameterAsFileOutput(parameters, "OUTPUT", context))
        self.path = path if path.suffix.lower() == self.suffix else Path(f"{path}{self.suffix}")
        sources = {
            parameter.name(): self._layer_of(parameters, parameter.name(), context)
            for parameter in self.parameterDefinitions()
            if parameter.type() == "source"
        }
        layers = list(sources.values())
        if parameters.get("BUILT"):
            layers += self.parameterAsLayerList(parameters, "BUILT", context)
        layers += context.project().mapLayers().values() if context.project() else []
        layers = [layer for layer in layers if layer is not None]
        self._crs_codes = [layer.crs().authid() for layer in layers]
        self._crs_codes += [context.project().crs().authid()] if context.project() else []
        self.displays = {name: display_of(layer) for name, layer in sources.items()}
        """By parameter, what its layer calls its features."""
        sites = sources["SITES"]
        self._own_sites = sites.name() if sites is not None and is_result(sites) else None
        self._refusal = None
        try:
            study_class()
            check_output(self.path, layers)
        except SspError as error:
            self._refusal = error  # Raised here, it would reach a script without its message.

    def _layer_of(self, parameters: Any, name: str, context: Any) -> Any:
        """Find the layer behind a parameter, also if only its selected features are taken."""
        value = parameters.get(name)
        if isinstance(value, core.QgsProcessingFeatureSourceDefinition):
            value = value.source
        return self.parameterAsVectorLayer({name: value}, name, context)

    def processAlgorithm(self, parameters: Any, context: Any, feedback: Any) -> dict[str, Any]:
        """Run `answer` on a lasting thread, and turn an `SspError` into Processing's exception."""
        results: dict[str, Any] = {}
        try:
            if self._refusal is not None:
                raise self._refusal
            if self._own_sites is not None:
                note = tr("The sites are '{0}', a layer of an earlier result. Is that meant?")
                feedback.pushWarning(note.format(self._own_sites))
            results = on_lasting_thread(
                lambda: self.answer(Run(self, parameters, context, feedback)), context
            )
            return {"OUTPUT": str(self.path), **results}
        except Cancelled:
            return {}
        except SspError as error:
            raise core.QgsProcessingException(str(error)) from None
        finally:
            if self._in_model:  # It has loaded the layers in its pool thread.
                outputs = (results.get(name.upper()) for name in self.layer_outputs[:1])
                renew_caches(self._crs_codes, filter(None, outputs))
