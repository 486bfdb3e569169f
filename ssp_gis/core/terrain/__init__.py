"""In: the files of an elevation model, and a front end's way to read one with GDAL.
Out: the height of the ground anywhere, in metres, and its summits.
"""
