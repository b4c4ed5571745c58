"""Forecasts from periodic autoregressions, and their comparison with rivals."""
