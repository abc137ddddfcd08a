"""For each older format version, the function that turns its document into the next version's."""

from collections.abc import Callable

from fragilis.project.migrations.format_1 import Document, from_format_1
from fragilis.project.migrations.format_2 import from_format_2

MIGRATIONS: dict[int, Callable[[Document], Document]] = {1: from_format_1, 2: from_format_2}
