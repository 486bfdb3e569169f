"""In: coordinates and polygons in any CRS.
Out: the same in one plane, with the means to measure them on the ground.
"""
