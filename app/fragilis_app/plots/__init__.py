"""Draws figure descriptions on screen, with pyqtgraph."""
