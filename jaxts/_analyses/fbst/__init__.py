"""The Full Bayesian Significance Test: of a unit root, of the rank, and of any null."""
