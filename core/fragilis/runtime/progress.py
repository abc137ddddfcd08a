"""Progress reports, which are also the moments at which work can be stopped."""

from collections.abc import Callable
from dataclasses import dataclass


def _ignore(fraction: float, text: str) -> None:
    return None


@dataclass(frozen=True)
class Progress:
    """Passes the finished fraction to a listener, which raises ``Cancelled`` to stop the work."""

    listener: Callable[[float, str], None] = _ignore
    start: float = 0.0
    width: float = 1.0

    def __call__(self, fraction: float, text: str = "") -> None:
        self.listener(self.start + self.width * fraction, text)

    def between(self, start: float, end: float) -> "Progress":
        """The progress of a step that takes this stretch of the whole."""
        return Progress(self.listener, self.start + self.width * start, self.width * (end - start))

    def step(self, index: int, count: int) -> "Progress":
        """The progress of one of several equal steps."""
        return self.between(index / count, (index + 1) / count)

    def saying(self, text: str) -> "Progress":
        """The same progress under one text, whatever its steps say."""
        return Progress(lambda fraction, _: self(fraction, text))


SILENT = Progress()
