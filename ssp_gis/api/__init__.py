"""In: frames, and questions in Python.
Out: `Corridor` and `Reach` results, with their layers and maps, and matrices.
"""
