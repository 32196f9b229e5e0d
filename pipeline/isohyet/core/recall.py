"""Costly results that an earlier run may have. ``stages/memory.py`` keeps them."""

from collections.abc import Callable
from typing import Any, Protocol

from isohyet.core.workers import Result


class Recall(Protocol):
    """``function(*inputs, **means)``, whose result must depend on the inputs alone.

    The means say only how the work is done, as a mapper does.
    """

    def __call__(
        self, function: Callable[..., Result], /, *inputs: Any, **means: Any
    ) -> Result: ...


def afresh(function: Callable[..., Result], /, *inputs: Any, **means: Any) -> Result:
    """Remember nothing."""
    return function(*inputs, **means)
