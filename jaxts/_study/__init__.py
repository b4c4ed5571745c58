"""Monte Carlo studies: the specification, the batched step, the store and the table."""
