"""An option is declared once. Its form field, its flag, its saved form and its reference entry follow."""

from fragilis.options.declaration import GIVEN, Column, Declared, Option
from fragilis.options.sets import Options, declared, flags, lists

__all__ = ["GIVEN", "Column", "Declared", "Option", "Options", "declared", "flags", "lists"]
