"""The seasonally cointegrated VAR."""
