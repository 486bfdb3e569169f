"""In: the words of a command.
Out: files, text or JSON, and an exit status.
"""
