"""In: a result's GeoPackage, and the sites.
Out: what was confirmed and what could not be, or the first fault.
"""
