"""In: the user's sites, CRS and study area.
Out: a `Diagram`, which is those sites in a plane, guarded, with the mesh of their empty disks.
"""
