"""In: a path and reading options, or layers to save.
Out: a GeoDataFrame of points from `read.py`, or a GeoPackage from `write.py`.
"""
