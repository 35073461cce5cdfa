"""Reading our own code, so that no stored result or kernel outlives an edit that could change it.

`outline` cuts a module into its statements, and `reach` collects those that a function can run.
"""
