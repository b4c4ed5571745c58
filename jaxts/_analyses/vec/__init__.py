"""Bayesian error-correction models, plain or with common cycles."""
