"""The first step: from a file or an object to a frame of cells, with time running down."""
