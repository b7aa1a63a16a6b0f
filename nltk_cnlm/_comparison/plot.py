"""Draws the report of a comparison with Matplotlib."""

import io
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from .._text import replacing
from .._util.checks import import_extra
from .results import ComparedModel, Comparison

ORDERS = (3, 4, 5, 6, 8, 10)  # The orders at which the quick methods are trained again for a plot.
_INCHES, _DOTS_AN_INCH = (12, 4.6), 130
_GROUP_WIDTH = 0.8  # The bars for one length of context fill this share of the space between two ticks.
_VISIBLE_MASS = 0.005  # A total mass is shown if it differs from 1 by enough to show in two decimals.


def _is_ours(sample: replacing.Sample) -> bool:
    """Returns whether an existing file looks like a plot that we drew, and so may be replaced.

    A bitmap may be anybody's, so it must have our size. A PDF or the like must name Matplotlib as its maker.
    """
    if sample.head.startswith((b"%PDF", b"%!PS", b"%% Creator", b"<?xml")):
        return re.search(rb"(Creator:? \(?|<dc:title>)Matplotlib", sample.head + sample.tail) is not None
    images = import_extra("PIL.Image", "plot", "--plot", package="matplotlib")
    with suppress(OSError, ValueError, images.DecompressionBombError), images.open(io.BytesIO(sample.head)) as picture:
        return all(abs(dots - inches * _DOTS_AN_INCH) <= 1 for dots, inches in zip(picture.size, _INCHES, strict=True))
    return False


OUTPUT = replacing.Output("a plot", _is_ours)


def new_figure(path: str) -> Any:
    """Returns an empty figure for ``draw``, or raises if Matplotlib is missing or cannot write the type of ``path``.

    Call it before the long work, so that either error shows at once.
    """
    figure = import_extra("matplotlib.figure", "plot", "--plot").Figure(figsize=_INCHES, layout="constrained")
    known = figure.canvas.get_supported_filetypes()
    if _file_type(path) not in known:
        raise ValueError(f"cannot draw into {path}; end the name in one of {', '.join(known)}")
    return figure


def _file_type(path: str) -> str:
    return Path(path).suffix[1:].lower() or "png"


def draw(figure: Any, report: Comparison, path: str) -> None:
    """Draws the ``report`` of ``compare`` on a figure from ``new_figure``, and saves the figure to ``path``."""
    grid = figure.add_gridspec(2, 2, height_ratios=(1, 0.001))
    left, right, below = map(figure.add_subplot, (grid[0, 0], grid[0, 1], grid[1, :]))
    _draw_orders(left, report["models"])
    _draw_gains(right, report["models"])
    # The legend has axes of its own, since Matplotlib makes room for a figure's legend only from version 3.7.
    below.legend(*left.get_legend_handles_labels(), loc="center", ncols=6, frameon=False)
    below.set_axis_off()
    for axes in (left, right):
        axes.grid(axis="y", alpha=0.3)
        axes.set_axisbelow(True)
        axes.spines[["top", "right"]].set_visible(False)
    with replacing.open_output(path, OUTPUT) as file:
        figure.savefig(file, format=_file_type(path), dpi=_DOTS_AN_INCH)


def _draw_orders(axes: Any, models: list[ComparedModel]) -> None:
    """Draws each model's perplexity against its order. The first model is the baseline."""
    curves = [
        {point["order"]: point["perplexity"] for point in model["by_order"]} | {model["order"]: model["perplexity"]}
        for model in models
    ]
    orders = [*sorted({order for curve in curves for order in curve if order is not None}), None]
    for number, (model, curve) in enumerate(zip(models, curves, strict=True)):
        places = [place for place, order in enumerate(orders) if order in curve]
        values = [curve[orders[place]] for place in places]
        if number == 0:
            label = f"{model['name']} (baseline)"
            axes.plot(places, values, "s--", color="black", fillstyle="none", markersize=10, label=label)
        else:
            label = model["name"] + (f" (mass {model['mass']:.2f})" if abs(model["mass"] - 1) > _VISIBLE_MASS else "")
            axes.plot(places, values, "o-", color=f"C{number - 1}", label=label)
    axes.set_xticks(range(len(orders)), [order or "∞" for order in orders])
    axes.set(xlabel="order", ylabel="perplexity, without unknown words", title="Perplexity against order")


def _draw_gains(axes: Any, models: list[ComparedModel]) -> None:
    """Draws bars of each model's gain over the baseline, grouped by the length of the matched context."""
    groups = models[0]["gain_by_context"]
    width = _GROUP_WIDTH / max(len(models) - 1, 1)
    for number, model in enumerate(models[1:]):
        places = [place - _GROUP_WIDTH / 2 + width * (number + 0.5) for place in range(len(groups))]
        axes.bar(places, [group["bits"] for group in model["gain_by_context"]], width, color=f"C{number}")
    total = sum(group["tokens"] for group in groups)
    names = [f"{group['context']}{'+' * (group is groups[-1])}\n{group['tokens'] / total:.1%}" for group in groups]
    axes.set_xticks(range(len(groups)), names)
    axes.axhline(0, color="black", linewidth=0.8)
    axes.set(
        xlabel="longest context seen with the word, and share of the test tokens",
        ylabel="bits gained a token",
        title="Gain over the baseline, by matched context length",
    )
