"""Finds the files that ship with the program."""

from pathlib import Path


def bundled(*parts: str) -> Path:
    """A path under resources/, templates/ or docs/, in a checkout, a wheel or a frozen build."""
    package = Path(__file__).resolve().parents[1]
    installed = package / "_bundled"
    return (installed if installed.is_dir() else package.parents[1]).joinpath(*parts)
