"""Reading data, in three steps that `table.py` runs in turn.

`sheet` finds the table in a file or an object, `time_axis` finds when its rows fall, and
`variables` finds its series. `series.py` and `system.py` then check what a method is to analyse.
"""
