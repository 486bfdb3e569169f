"""In: a question in rows, CRSs and metres.
Out: a verified plan, or the reason why there is none. `planner.py` is the front door.
"""
