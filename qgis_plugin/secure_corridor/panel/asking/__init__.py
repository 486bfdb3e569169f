"""In: the markers, layers and options that the user chose.
Out: an answer in plain data, solved in the background and kept with the project.
"""
