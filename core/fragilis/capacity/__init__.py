"""Pushover curves, their idealisation, and the static procedures that give fragility from them."""
