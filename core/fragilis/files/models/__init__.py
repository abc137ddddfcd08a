"""Fragility and vulnerability models, exposure and event sets."""
