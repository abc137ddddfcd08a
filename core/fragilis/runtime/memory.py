"""Keeps the answers of costly work with the frozen value that they were worked from."""

from collections.abc import Callable, Hashable
from functools import cached_property
from typing import Any, TypeVar

Answer = TypeVar("Answer")
_REMEMBERED = 6


class Remembering:
    @cached_property
    def _memory(self) -> dict[tuple[Hashable, ...], Any]:
        return {}

    def remembered(self, key: tuple[Hashable, ...], work: Callable[[], Answer]) -> Answer:
        """The answer of costly work on this data, kept for the last few keys that start alike."""
        known: Answer | None = self._memory.get(key)
        if known is None:
            known = work()
            for old in [other for other in list(self._memory) if other[0] == key[0]][: 1 - _REMEMBERED]:
                self._memory.pop(old, None)
            self._memory[key] = known
        return known

    def remembers(self, key: tuple[Hashable, ...]) -> bool:
        return key in self._memory
