"""In: distinct points.
Out: their Delaunay triangles, as flat arrays of half-edges.
"""
