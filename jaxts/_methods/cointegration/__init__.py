"""What the Bayesian cointegration models share."""
