"""Portfolio loss."""
