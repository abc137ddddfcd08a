"""What can go wrong in a way that the user can mend."""

from fragilis.model.notices import Remedy


class InputError(ValueError):
    """The input cannot be used. The message names the place, the cause and the way out.

    ``settings`` are the options that the way out speaks of, as for a ``Notice``.
    """

    def __init__(self, message: str, *, settings: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.settings = settings


class AmbiguousInput(InputError):
    """The input can be read in several ways, and the choice named by ``option`` settles it."""

    def __init__(self, message: str, option: str, *, settings: tuple[str, ...] = ()) -> None:
        super().__init__(message, settings=settings or (option,))
        self.option = option


class Unfitted(InputError):
    """The method has no answer for this data, and ``remedy`` changes to one that has."""

    def __init__(self, message: str, remedy: Remedy | None, *, settings: tuple[str, ...] = ()) -> None:
        super().__init__(message, settings=settings)
        self.remedy = remedy


class Cancelled(Exception):
    """The user stopped the work."""


def row_error(table: str, row: int, rule: str) -> InputError:
    """The refusal of a row, counted from 0, that breaks a rule."""
    return InputError(
        f"{table} table, row {row + 1}: {rule}. Correct it in the Data tab, or leave the row out."
    )
