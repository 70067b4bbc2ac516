"""The exception that every refusal of the library derives from, and its warning."""


class InputError(ValueError):
    """The input, an option or the size of a request cannot be accepted; the message says why."""


class Notice(UserWarning):
    """Something was assumed or ignored, and the work went on; the message says what."""
