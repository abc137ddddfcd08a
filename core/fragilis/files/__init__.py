"""From bytes to a grid of cells, and from a grid to a data set."""
