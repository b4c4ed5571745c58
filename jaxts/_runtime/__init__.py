"""Devices, chunking, caches and progress."""
