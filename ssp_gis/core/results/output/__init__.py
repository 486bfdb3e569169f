"""In: a target path, and what to write there.
Out: a file that is whole, or the earlier one untouched.
"""
