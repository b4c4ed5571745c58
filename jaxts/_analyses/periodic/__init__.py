"""The Bayesian tests of a periodic unit root."""
