"""The failures that a caller is expected to handle."""


class MienError(Exception):
    """Something is wrong with the input or the machine. The message is one line, fit to show to a user."""


class CancelledError(Exception):
    """Raised by a ``progress`` callback to stop the work that called it."""
