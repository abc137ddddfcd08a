"""Pushover curves and backbones."""
