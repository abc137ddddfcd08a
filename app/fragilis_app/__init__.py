"""The Fragilis window. It is not part of the public API."""
