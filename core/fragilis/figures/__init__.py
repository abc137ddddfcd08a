"""Figures as descriptions, which the window and the report both draw."""
