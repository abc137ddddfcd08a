"""What can go wrong in a way that the user can mend."""

from fragilis.model.notices import Remedy


class InputError(ValueError):
    """The input cannot be used. The message names the place, the cause and the way out.

    A flag in brackets, such as ``(--site)``, is for the command line; the window leaves it out.
    """


class AmbiguousInput(InputError):
    """The input can be read in several ways, and the choice named by ``option`` settles it."""

    def __init__(self, message: str, option: str) -> None:
        super().__init__(message)
        self.option = option


class Unfitted(InputError):
    """The method has no answer for this data, and ``remedy`` changes to one that has."""

    def __init__(self, message: str, remedy: Remedy | None) -> None:
        super().__init__(message)
        self.remedy = remedy


class Cancelled(Exception):
    """The user stopped the work."""
