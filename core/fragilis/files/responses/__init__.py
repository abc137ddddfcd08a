"""The results of structural analyses."""
