"""Figures as one file: a page each in a PDF, side by side in a PNG or an SVG."""

import io
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from matplotlib import rc_context
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.image import imsave

_DPI = 160


def write_figures(figures: Iterable[Figure], path: Path, kind: str) -> None:
    """The figures are of one size."""
    if kind == "pdf":
        with PdfPages(path) as pages:
            for figure in figures:
                pages.savefig(figure)
        return
    figures = list(figures)
    across = min(len(figures), 2 if len(figures) <= 8 else 4)
    (_write_png if kind == "png" else _write_svg)(figures, path, across, -(-len(figures) // across))


def _write_png(figures: list[Figure], path: Path, across: int, down: int) -> None:
    tiles = []
    for figure in figures:
        figure.set_dpi(_DPI)
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
        tiles.append(np.array(canvas.buffer_rgba()))
    tiles += [np.full_like(tiles[0], 255)] * (across * down - len(tiles))
    image = np.vstack([np.hstack(tiles[start : start + across]) for start in range(0, len(tiles), across)])
    imsave(path, image, format="png", dpi=_DPI)


def _write_svg(figures: list[Figure], path: Path, across: int, down: int) -> None:
    width, height = 72 * figures[0].get_size_inches()
    parts = []
    for at, figure in enumerate(figures):
        with rc_context({"svg.fonttype": "none"}):
            figure.savefig(text := io.StringIO(), format="svg", metadata={"Date": None})
        body = text.getvalue().partition("<svg ")[2].partition(">")[2]
        parts.append(f'<svg x="{at % across * width:g}" y="{at // across * height:g}">{body}')
    width, height = across * width, down * height
    size = f'width="{width:g}pt" height="{height:g}pt" viewBox="0 0 {width:g} {height:g}"'
    names = 'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"'
    path.write_text(f"<svg {names} {size}>\n{''.join(parts)}</svg>\n", encoding="utf-8")
