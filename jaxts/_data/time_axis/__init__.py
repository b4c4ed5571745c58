"""The second step: from a frame of cells to the calendar of its rows."""
