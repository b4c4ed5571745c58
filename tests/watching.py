"""Watching JAX at work."""

import contextlib

import jax


@contextlib.contextmanager
def compilations():
    """Yields a list, which gains an entry for each program that is compiled."""
    seen = []

    def listen(event, seconds, **details):
        seen.extend([details] * event.endswith("backend_compile_duration"))

    jax.monitoring.register_event_duration_secs_listener(listen)
    try:
        yield seen
    finally:
        jax.monitoring.unregister_event_duration_listener(listen)
