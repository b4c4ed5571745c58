"""Each model has one module or folder, with its draws, moves, log density and simulator."""
