"""Everything beyond the paper: ways to turn a problem into work for the stage loop.

`reduction` gives their one shape, `table` their order, and `goals` runs them.
"""
