"""Ratios to peers, measured in one run: ``python -m tests.benchmarks``. None of them is a test."""
