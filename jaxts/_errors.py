"""What jaxts raises and warns."""


class InputError(ValueError):
    """The data or the options cannot be used. The message names the cause."""


class ReliabilityWarning(UserWarning):
    """A result was computed but may mislead, for instance because chains have not converged."""
