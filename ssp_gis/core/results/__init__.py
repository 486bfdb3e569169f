"""In: a verified plan.
Out: its summary, layers, report and files. The solver knows nothing of these.
"""
