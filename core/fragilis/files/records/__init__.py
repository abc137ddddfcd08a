"""Accelerograms."""
