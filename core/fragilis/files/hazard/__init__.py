"""Hazard curves."""
