"""Marsaglia and Tsang's ziggurat: rejection from a stack of layers of equal area."""

import math
from typing import Unpack

import numpy as np

from rngtest.samplers._base import Sampler, law
from rngtest.samplers._checks import whole
from rngtest.samplers._uniforms import Driver, Uniforms
from rngtest.samplers._variates import exponential, until_accepted


def _stack(r: float, layers: int) -> list[float] | None:
    """The layers' widths, from the base up, if the tail starts at r. None if they pass the peak.

    The base is the rectangle out to r with the tail, and is given the width of an equal area.
    """
    height = math.exp(-r * r / 2)
    area = r * height + math.sqrt(math.pi / 2) * math.erfc(r / math.sqrt(2))
    widths = [area / height, r]
    for _ in range(layers - 1):
        height += area / widths[-1]
        if height >= 1:
            return None
        widths.append(math.sqrt(-2 * math.log(height)))
    return [*widths[:-1], 0.0]


def layer_widths(layers: int) -> np.ndarray:
    """The widths for the r at which the stack ends at the peak. The second of them is r."""
    low, high = 0.0, 10.0
    while low < (r := (low + high) / 2) < high:
        low, high = (low, r) if _stack(r, layers) else (r, high)
    return np.array(_stack(high, layers))


def _tail(u: Uniforms, n: int, r: float) -> np.ndarray:
    """Normals beyond r, by Marsaglia's rejection from an exponential."""

    def attempt(places: np.ndarray) -> np.ndarray:
        first, second = exponential(u, len(places), 2).T
        return np.where(2 * second > (first / r) ** 2, r + first / r, np.nan)

    return until_accepted(n, attempt)


def ziggurat(*, layers: int = 128, **driver: Unpack[Driver]) -> Sampler:
    """Standard normals from a ziggurat with any number of layers.

    One uniform picks the layer and the sign, and another the position, so the two share no bits.
    """
    widths = layer_widths(whole("layers", layers, 2, 1 << 14))
    heights = np.exp(-widths * widths / 2)

    def step(u: Uniforms, n: int) -> np.ndarray:
        first, second = u(n, 2).T
        choice = (first * (2 * layers)).astype(np.int64)
        layer, sign = choice >> 1, 1 - 2 * (choice & 1)
        x = second * widths[layer]
        accepted = x < widths[layer + 1]  # Under the layer above, and so under the curve.
        outer = np.flatnonzero(~accepted)
        tail, wedge = outer[layer[outer] == 0], outer[layer[outer] > 0]
        x[tail], accepted[tail] = _tail(u, len(tail), widths[1]), True
        bottom, top = heights[layer[wedge]], heights[layer[wedge] + 1]
        accepted[wedge] = bottom + (top - bottom) * u(len(wedge)) < np.exp(-(x[wedge] ** 2) / 2)
        return u.keep(sign * x, accepted)

    return Sampler(step, law("norm"), **driver)
