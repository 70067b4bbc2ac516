"""The exception that every refusal of the library derives from."""


class InputError(ValueError):
    """The input, an option or the size of a request cannot be accepted; the message says why."""
