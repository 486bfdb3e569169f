"""In: QGIS features and CRSs, on a background thread.
Out: the core's answers, as GeoPackages and figures. Nothing here touches the project or canvas.
"""
