"""In: shapely geometry and pyproj CRSs, or the core's tables.
Out: the core's points and toolkit, or frames; and notes for the user.
"""
