"""Accelerograms, their spectra and the response of oscillators to them."""
