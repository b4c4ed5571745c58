"""The Bayesian unit-root test with unknown lags and breaks."""
