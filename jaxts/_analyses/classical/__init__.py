"""The classical tests: for each its options, its fixed form and its result."""
