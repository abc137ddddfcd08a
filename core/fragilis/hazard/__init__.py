"""Hazard curves and the names of intensity measures."""
