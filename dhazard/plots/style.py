"""What all pictures share: a style, users' text kept as text, and a font that can show it."""

import functools
import re
import textwrap
import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING, ParamSpec

from dhazard.diagnostics import HazardWarning, InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Arguments = ParamSpec("Arguments")

COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#F0E442")
"""Okabe and Ito's, which stay apart for colour-blind readers."""
_CHINESE_FONTS = (
    "Noto Sans CJK SC", "Noto Sans CJK JP", "Noto Sans SC", "Source Han Sans SC", "Microsoft YaHei", "SimHei",
    "PingFang SC", "Hiragino Sans GB", "Heiti SC", "Arial Unicode MS", "WenQuanYi Micro Hei", "WenQuanYi Zen Hei",
)  # fmt: skip


def drawing(draw: Callable[Arguments, "Figure"]) -> Callable[Arguments, "Figure"]:
    """Decorate a function that returns a figure. It may import matplotlib freely."""

    @functools.wraps(draw)
    def styled(*arguments: Arguments.args, **options: Arguments.kwargs) -> "Figure":
        try:
            import matplotlib
            from matplotlib.font_manager import fontManager
            from matplotlib.rcsetup import cycler
            from matplotlib.text import Text
        except ImportError:
            raise InputError('plot: matplotlib is missing. Install it, or dhazard with the extra "plot".') from None
        with matplotlib.rc_context():
            matplotlib.rcParams.update(
                {
                    "text.parse_math": False,
                    "axes.prop_cycle": cycler("color", COLOURS),
                    "axes.spines.top": False,
                    "axes.spines.right": False,
                    "axes.titlesize": 11,
                    "legend.frameon": False,
                    "legend.fontsize": 9,
                }
            )
            figure = draw(*arguments, **options)
            chinese = [text for text in figure.findobj(Text) if re.search("[\u3000-\u9fff]", text.get_text())]
        fonts = [name for name in _CHINESE_FONTS if name in fontManager.get_font_names()][:1]
        for text in chinese:
            text.set(fontfamily=["DejaVu Sans", *fonts], fontweight="normal")
        if chinese and not fonts:
            warnings.warn(
                "plot: no Chinese font is installed, so some names show as boxes. Install Noto Sans CJK SC "
                f"(on Debian: fonts-noto-cjk), then delete the font list in {matplotlib.get_cachedir()}.",
                HazardWarning,
                stacklevel=2,
            )
        return figure

    return styled


def new_figure(width: float, height: float, title: str = "") -> "Figure":
    """In inches."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(width, height), layout="constrained")
    if title:
        # Wrapping by matplotlib would measure the text as mathematics.

        figure.suptitle(textwrap.fill(title, int(width * 9)), fontweight="bold")
    return figure


def say(axes: "Axes", text: str) -> None:
    """Explain, on a panel, why it is blank or all of one colour."""
    box = {"facecolor": "white", "edgecolor": "0.6", "boxstyle": "round", "alpha": 0.9}
    axes.text(0.5, 0.12, text, transform=axes.transAxes, ha="center", va="bottom", bbox=box, zorder=8)


def legend_text(text: str) -> str:
    """Matplotlib would leave a name that starts with an underscore out of a legend."""
    return " " * text.startswith("_") + text


def log_axes(axes: "Axes", which: str) -> None:
    """Make the axes "x", "y" or "xy" logarithmic, with plain numbers as labels."""
    from matplotlib.ticker import LogLocator, NullFormatter

    for name in which:
        axes.set(**{f"{name}scale": "log"})
        axis = getattr(axes, f"{name}axis")
        low, high = axis.get_data_interval()
        if 0 < high < 200 * low:
            axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axis.set_major_formatter(lambda value, _: f"{value:g}".replace("e-0", "e-"))
        axis.set_minor_formatter(NullFormatter())
    axes.grid(color="0.9", linewidth=0.6)
