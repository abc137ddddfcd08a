"""The project file's own types. They change only with the format's version."""
