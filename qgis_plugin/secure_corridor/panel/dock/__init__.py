"""In: a question, and its answer.
Out: the widgets that show them, and signals when the user edits one.
"""
