"""One run's parameters, read into the terms of a study."""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import Any

from qgis import core

from ..bridge.built import from_result
from ..bridge.late import study_class
from ..bridge.source import RasterSource, Source, from_parameter, from_raster, from_tiles
from ..common import Cancelled, tr
from ..core.common.errors import SspError
from ..core.common.progress import Progress, part
from ..core.rules.earlier_result import EarlierResult
from ..core.terrain.files import file_behind
from ..project.completion import load_on_completion, load_table_on_completion
from ..project.storage import can_open, copied, file_of, layer_uri, temporary


def holds_tiles(value: Any) -> bool:
    """Whether a parameter's value names rasters in a way that Processing does not open.

    That is a folder, a ZIP, or one of GDAL's own names, such as GPKG:file:table.
    """
    try:
        file = file_behind(value) if isinstance(value, str) else ""
    except SspError:
        return False
    return bool(file) and (file != value or os.path.isdir(file) or file.lower().endswith(".zip"))


class Run:
    """One run's parameters, with its sites read."""

    def __init__(self, algorithm: Any, parameters: Any, context: Any, feedback: Any) -> None:
        self._algorithm = algorithm
        self._parameters = parameters
        self._context = context
        self.feedback = feedback
        self.warn = feedback.pushWarning
        sites = self.features("SITES", needed=True)
        self._sites = sites
        self.crs = sites.sourceCrs()
        area = self.source("AREA") or ("hull", "box")[self.get("Enum", "SHAPE")]
        planar = self.get("Crs", "PLANAR_CRS") if self.given("PLANAR_CRS") else None
        if planar is not None and not planar.isValid():
            raise SspError(
                tr("QGIS does not know the planar CRS. Choose another, or leave it out.")
            )
        self.study = study_class()(
            from_parameter(sites, algorithm.displays["SITES"]),
            area,
            context.transformContext(),
            self.warn,
            part(self._report, 0, 0.2),
            planar,
        )
        self.progress: Progress = part(self._report, 0.2, 1)
        self.solving = part(self.progress, 0, 0.8)
        """The share of the progress bar before a GeoPackage is written."""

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

    def number(self, name: str) -> float | None:
        return self.get("Double", name) if self.given(name) else None

    def features(self, name: str, *, needed: bool = False) -> Any:
        """Open a parameter's features. Return None only if it was left out and is not `needed`.

        QGIS gives None too for a layer that it cannot open. That raises here.
        """
        features = self.get("Source", name)
        if features is None and (needed or self.given(name)):
            raise SspError(self._algorithm.invalidSourceError(self._parameters, name))
        return features

    def source(self, name: str) -> Source | None:
        features = self.features(name)
        return (
            None if features is None else from_parameter(features, self._algorithm.displays[name])
        )

    def places(self, name: str) -> Any:
        """Read a layer of places as the sites are read. None if it is left out."""
        from ..bridge.reading import Sites  # It needs numpy, which the run has checked for.

        def warn(note: str) -> None:
            self.warn(f"{self._algorithm.parameterDefinition(name).description()}: {note}")

        source = self.source(name)
        return source and Sites(source, self.study.toolkit, warn, lambda _: self.solving(0))

    def rasters(self, name: str) -> list[RasterSource]:
        """Raster layers, and folders or ZIPs of rasters."""
        given = self._parameters.get(name) if self.given(name) else []
        found = []
        for value in given if isinstance(given, list) else [given]:
            if holds_tiles(value):
                found.append(from_tiles(value))
            elif layers := self._algorithm.parameterAsLayerList(
                {name: [value]}, name, self._context
            ):
                found += map(from_raster, layers)
            else:
                raise SspError(self._algorithm.invalidRasterError({name: value}, name))
        return found

    def results(self, name: str) -> list[EarlierResult]:
        """Earlier results, each given by its file or by any of its layers."""
        given = self._parameters.get(name) if self.given(name) else []
        layers = self.get("LayerList", name) if given else []
        if len(layers) < (len(given) if isinstance(given, list) else 1):
            raise SspError(self._algorithm.invalidSourceError(self._parameters, name))
        return [from_result(path) for path in dict.fromkeys(map(file_of, layers))]

    def point(self, name: str) -> Any:
        """Read a point with its CRS. A point with no CRS of its own is in that of the sites."""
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
        """Build a context with the sites' layer, and the variables that a script's own lacks."""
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

    def report_path(self) -> Path | None:
        """Return the report's path, if one is given. Call it before slow work, as it may raise."""
        from ..core.results.report.page import (
            check_report_target,  # It needs numpy, which a run has.
        )

        if not self.given("REPORT") or not (name := self.get("FileOutput", "REPORT")):
            return None
        check_report_target(Path(name), overwrite=True)
        return Path(name)

    def write_report(self, path: Path, outcome: Any, layer: str) -> str:
        """Write the HTML report. `layer` is the URI of any layer in the result's file."""
        from ..core.results.report.page import Report, write_report
        from ..project.picture import picture_of

        file = Path(layer.rpartition("|layername=")[0])
        picture = picture_of(file, [(x.path, x.crs.toWkt()) for x in self.rasters("TERRAIN")])
        report = Report(
            outcome.figures, outcome.steps, outcome.sketches, stretches=outcome.stretches
        )
        write_report(path, report, picture, overwrite=True)
        return str(path)

    def deliver(self, outcome: Any, title: str) -> dict[str, str]:
        """Write the GeoPackage, have it loaded if that is asked, and return its layers' URIs."""
        path = outcome.write(self._algorithm.path, part(self.progress, 0.8, 1))
        if not can_open(path):
            self.warn(tr("QGIS misreads the path {0}, so the layers are a copy.").format(path))
            path = copied(path, temporary("result.gpkg"))
        if self._loads():
            load_on_completion(self._context, path, outcome.layers, title)
        return {name.upper(): layer_uri(path, name) for name in self._algorithm.layer_outputs}

    def deliver_table(self, title: str) -> None:
        """Have the CSV file that was written loaded, if that is asked."""
        if self._loads():
            load_table_on_completion(self._context, self._algorithm.path, title)

    def _loads(self) -> bool:
        return bool(self.get("Boolean", "LOAD")) and self._context.project() is not None
