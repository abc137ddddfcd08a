"""The static procedures."""
