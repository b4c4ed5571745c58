"""`analyze`: the methods that fit a table, side by side."""
