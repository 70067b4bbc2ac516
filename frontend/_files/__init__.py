"""Reading instances from the files that users have, and writing files safely.

`_read.read` is the way in, and `_atomic` the only way out. This file imports nothing, because
the command line takes its lists of formats from `_formats` before it loads NumPy.
"""
