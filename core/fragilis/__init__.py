"""Seismic fragility and risk."""
