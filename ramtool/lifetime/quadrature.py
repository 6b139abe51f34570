"""Gauss-Legendre integration on panels that halve toward 0, where a reliability's slope may be infinite."""

from collections.abc import Callable
from functools import cache

import numpy as np

from ramtool.lifetime.data import Floats


def integral_from_zero(function: Callable[[Floats], Floats], ends: Floats) -> Floats:
    shares, weights = _rule()
    return ends * (function(ends[..., None] * shares) @ weights)


@cache
def _rule() -> tuple[Floats, Floats]:
    nodes, weights = np.polynomial.legendre.leggauss(24)
    half_widths = 0.5 ** np.arange(2.0, 46.0)[:, None]
    return (half_widths * (nodes + 3)).ravel(), (half_widths * weights).ravel()
