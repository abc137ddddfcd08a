"""Fragility curves and the ways to fit them. Fits take a batch of data sets along a leading axis."""
