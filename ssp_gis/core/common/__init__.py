"""What every stage shares: errors, progress, array idioms, numbers as people type them, and the
GIS services that a front end lends.
"""
