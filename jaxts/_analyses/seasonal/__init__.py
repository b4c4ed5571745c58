"""The Bayesian test of seasonal unit roots with a shift in the seasonal means."""
