"""Vulnerability, and the losses of a portfolio."""
