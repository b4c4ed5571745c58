"""The classical tests. A small one is a single file, which imports its kernel where it runs."""
