"""What every table of responses goes through before its layout is known."""

from fragilis.files.reading import Reading
from fragilis.files.responses.collapses import with_words_as_collapses
from fragilis.files.table.grid import Grid
from fragilis.files.table.labels import take_labelled
from fragilis.files.table.preamble import without_counts
from fragilis.model.intensity import IntensityMeasure


def opened(reading: Reading, grid: Grid) -> tuple[Grid, dict[str, float], IntensityMeasure]:
    """The grid of the data alone, and the numbers and the IM that labelled cells state."""
    grid, numbers, measure = take_labelled(grid)
    return with_words_as_collapses(reading, without_counts(reading, grid)), numbers, measure
