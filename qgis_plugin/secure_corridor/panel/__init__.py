"""In: the user's clicks, choices and edits.
Out: questions for a background task, and their answers on the map. `controller.py` joins the parts.
"""
