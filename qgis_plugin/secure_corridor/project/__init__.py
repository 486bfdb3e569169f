"""In: a result's file.
Out: that file kept with the project, and its layers as a styled group. For the main thread.
"""
