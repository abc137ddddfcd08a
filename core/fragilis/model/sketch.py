"""A value's plain plot and its table, for a notebook."""

from collections.abc import Mapping
from html import escape
from typing import Any

from fragilis.numerics.arrays import FloatArray


def sketch(ax: Any, x: FloatArray, y: FloatArray, style: Mapping[str, Any], **of_axes: str) -> Any:
    """Draws into matplotlib's axes, or new ones, and returns them."""
    import matplotlib.pyplot as plt

    ax = ax or plt.subplots(layout="constrained")[1]
    ax.plot(x, y, **style)
    ax.set(**of_axes)
    ax.grid(True, alpha=0.3)
    return ax


def html_table(title: str, rows: Mapping[str, str]) -> str:
    cells = "".join(f"<tr><th>{escape(name)}</th><td>{escape(text)}</td></tr>" for name, text in rows.items())
    return f"<table><caption>{escape(title)}</caption>{cells}</table>"
