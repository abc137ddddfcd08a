"""From bytes to a grid of cells, and from the grid to columns."""
