"""What can go wrong in a way that the user can mend."""


class InputError(ValueError):
    """The input cannot be used. The message names the place, the cause and the way out.

    A flag in brackets, such as ``(--site)``, is for the command line; the window leaves it out.
    """


class AmbiguousInput(InputError):
    """The input can be read in several ways, and the choice named by ``option`` settles it."""

    def __init__(self, message: str, option: str) -> None:
        super().__init__(message)
        self.option = option


class Cancelled(Exception):
    """The user stopped the work."""
