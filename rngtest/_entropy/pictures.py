"""The numbers behind a report's pictures of a capture."""

import numpy as np

from rngtest._entropy.counting import most_common_value
from rngtest._entropy.predictors import lag

_BARS = 256
_LAGS = 64
_PARTS = 32
_SHORTEST_PART = 500


def pictures(values: np.ndarray, symbols: np.ndarray) -> dict[str, dict[str, tuple[float, ...]]]:
    """The histogram, the autocorrelation, and two estimates on each part of the capture."""
    drawn = {
        "histogram": _histogram(values),
        "autocorrelation": _autocorrelation(values),
        "along": _along(symbols),
    }
    return {
        name: {key: tuple(float(f"{x:.7g}") for x in column) for key, column in columns.items()}
        for name, columns in drawn.items()
        if columns
    }


def _histogram(values: np.ndarray) -> dict[str, np.ndarray]:
    low = int(values.min())
    step = (int(values.max()) - low) // _BARS + 1
    shares = np.bincount((values - low) // step) / len(values)
    return {"value": low + step * np.arange(len(shares)), "share": shares}


def _autocorrelation(values: np.ndarray) -> dict[str, np.ndarray]:
    centred = values - values.mean()
    if not (variance := centred @ centred):
        return {}
    lags = np.arange(1, min(_LAGS + 1, len(values)))
    return {"lag": lags, "r": np.array([centred[:-k] @ centred[k:] for k in lags]) / variance}


def _along(symbols: np.ndarray) -> dict[str, np.ndarray]:
    count = min(_PARTS, len(symbols) // _SHORTEST_PART)
    if count < 2:
        return {}
    parts = np.array_split(symbols, count)
    return {
        "end": np.cumsum([len(part) for part in parts]),
        "most_common_value": np.array([most_common_value(part) for part in parts]),
        "lag": np.array([lag(part) for part in parts]),
    }
