"""The meanings of texts, remembered from file to file, since a folder's files share most."""

from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")

_MOST_TEXTS = 2**16  # the days of 180 years


class _Memo(dict[str, T]):
    def __init__(self, parse: Callable[[str], T]) -> None:
        self._parse = parse

    def __missing__(self, text: str) -> T:
        if len(self) >= _MOST_TEXTS:
            self.clear()
        self[text] = meaning = self._parse(text)
        return meaning


def remembered(parse: Callable[[str], T]) -> Callable[[str], T]:
    """Like ``lru_cache``, in a third of its time: no order of use is kept."""
    return _Memo(parse).__getitem__
