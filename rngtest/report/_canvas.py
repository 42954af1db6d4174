"""Matplotlib axes in, small inline SVG out."""

import contextlib
import io
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rngtest.results._result import Result

INK, FAINT, DATA, BAD = "#1d2530", "#8b95a1", "#2563a8", "#b3261e"
_VARIABLES = {INK: "ink", FAINT: "faint", DATA: "data", BAD: "fail"}
_STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "rngtest",
    "text.parse_math": False,
    "font.size": 9,
    "lines.linewidth": 1.6,
    "lines.markersize": 4.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": FAINT,
    "axes.labelcolor": INK,
    "axes.formatter.limits": (-3, 5),
    "text.color": INK,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "xtick.major.size": 0,
    "ytick.major.size": 0,
    "legend.frameon": False,
    "legend.fontsize": 8.5,
}
_SHRINKING = (
    (r"(?s)^.*?(?=<svg)|<defs>\s*<style.*?</defs>", ""),
    (r"<svg [^>]*(viewBox=\"[^\"]*\")[^>]*>", r"<svg \1>"),
    (r"(?s)<defs>\s*<clipPath.*?</defs>| clip-path=\"[^\"]*\"|<g id=\"[^\"]*\"/>", ""),
    (r"(?<=<g) id=\"[^\"]*\"|(?<=<path) id=\"[^m][^\"]*\"| id=\"image[^\"]*\"", ""),
    (r"\s+", " "),
    (r"(?<=>) (?=<)|(?<=[ML:;]) | (?=[MLz\"](?:[-\d]|/| ))", ""),
    (r"font-family:[^;\"]*;?| transform=\"rotate\(-0 [^\"]*\"", ""),
    (r"<g>(<(?:path|image)[^<]*/>|<text[^<]*</text>)</g>", r"\1"),
    (r"<g>(<text[^<]*</text>)</g>", r"\1"),
)
_GEOMETRY = re.compile(r' (?:d|x|y)="[^"]*"')


@dataclass(frozen=True)
class Picture:
    title: str
    caption: str
    svg: str = ""
    """Empty where the caption says why there is nothing to see. It holds no text of a user."""


@contextlib.contextmanager
def drawing() -> Iterator[None]:
    """Our style, whatever the user's Matplotlib settings, and no warnings about odd data."""
    with mpl.rc_context(), warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        mpl.rcdefaults()
        mpl.rcParams.update(_STYLE)  # type: ignore[arg-type]
        yield


def axes(xlabel: str, ylabel: str = "") -> Axes:
    """Margins and label positions are fixed, since fitting them takes longer than drawing."""
    left = 0.19 if ylabel else 0.08
    ax = Figure((3.7, 3.1)).add_axes((left, 0.15, 0.96 - left, 0.8))
    ax.set_xlabel(xlabel)
    ax.set_ylabel(ylabel)
    ax.xaxis.set_label_coords(0.5, -0.11)
    ax.yaxis.set_label_coords(-0.19, 0.5)
    ax.set_title("", y=1)
    ax.locator_params(nbins=5)
    return ax


def finish(ax: Axes, title: str, caption: str) -> Picture:
    """Clipping is dropped, so everything drawn must lie within the axes' limits."""
    text = io.StringIO()
    ax.figure.savefig(  # type: ignore[union-attr]
        text,
        format="svg",
        transparent=True,
        metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")),
    )
    svg = _GEOMETRY.sub(lambda found: re.sub(r"(\.\d)\d+", r"\1", found[0]), text.getvalue())
    for pattern, replacement in _SHRINKING:
        svg = re.sub(pattern, replacement, svg)
    for colour, variable in _VARIABLES.items():
        svg = svg.replace(colour, f"var(--{variable})")
    return Picture(title, caption, svg)


def with_distinct_ids(page: str) -> str:
    """Matplotlib names a marker by its shape, so the pictures of one page would share ids."""
    first, *rest = page.split("<svg ")
    marker = re.compile(r'(<path id="|xlink:href="#)m(?=[0-9a-f]{10}")')
    return "<svg ".join([first, *(marker.sub(rf"\1m{n}-", svg) for n, svg in enumerate(rest))])


def columns(run: Result, picture: str, *names: str) -> list[np.ndarray]:
    """A picture's stored columns, less rows too large to draw. Empty if missing or ragged."""
    stored = [run.pictures.get(picture, {}).get(name, ()) for name in names]
    if len(set(map(len, stored))) > 1:
        stored = [() for _ in names]
    table = np.array(stored, float)
    return list(table[:, (abs(table) < 1e150).all(axis=0)])


def stems(ax: Axes, x: np.ndarray, y: np.ndarray, colour: str, width: float) -> None:
    """Bars from 0, as one path."""
    heights = np.column_stack([np.zeros(len(y)), y, np.full(len(y), np.nan)])
    ax.plot(np.repeat(x, 3), heights.ravel(), color=colour, lw=width, solid_capstyle="butt")
