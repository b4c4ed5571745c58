"""One module or folder per model: its draws, moves, log density and simulator."""
