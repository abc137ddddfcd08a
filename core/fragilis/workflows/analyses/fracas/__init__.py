"""FRACAS."""
