"""A solution over its data, and as a map. No pyplot: its global state is unsafe in callbacks."""

from dataclasses import dataclass
from io import BytesIO

import numpy as np
import sympy as sp
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lawmind_nb.drawing.curves import is_complex, value_range, with_gaps
from lawmind_nb.drawing.names import name_text
from lawmind_nb.drawing.numeric import Array, is_real
from lawmind_nb.drawing.scene import TERMS, Data, Scene, Settings
from lawmind_nb.drawing.text import number_text, plain

Size = tuple[float, float]
_POINTS = 801
_CELLS = 160
_FEWEST_BARS = 12


@dataclass(frozen=True)
class _Palette:
    ink: str
    solution: str
    imaginary: str


_PALETTES = {
    False: _Palette("#262626", "#0b62b0", "#c75b00"),
    True: _Palette("#e0e0e0", "#6cb8ff", "#ffb05c"),
    None: _Palette("#808080", "#2f8fdd", "#e07b00"),  # reads on white and on black
}


class Picture(Figure):
    """A figure that shows itself in a notebook, as a plain one does only with pyplot loaded."""

    def _repr_png_(self) -> bytes:
        buffer = BytesIO()
        self.savefig(buffer, format="png", dpi=110)
        return buffer.getvalue()


def profile_figure(
    scene: Scene, values: Settings | None = None, dark: bool | None = None, size: Size = (5.4, 3.4)
) -> Figure:
    """Each unknown along the first space variable, over its data, with the sliders at `values`."""
    settings, palette = scene.settings(values), _PALETTES[dark]
    figure = _figure(scene, size, palette)
    x = np.linspace(*scene.extent(scene.across, settings), _POINTS)
    panels = figure.subplots(len(scene.solution), sharex=True, squeeze=False)[:, 0]
    for unknown, axes in enumerate(panels):
        name = name_text(scene.problem.unknowns[unknown])
        curves = [
            _draw_data(axes, scene, data, x, settings, palette)
            for data in scene.data
            if data.unknown == unknown
        ]
        u = _sample(scene, unknown, settings | {scene.across: x})
        label = _at(settings, [v for v in scene.problem.variables if v != scene.across]) or name
        label += f", {settings[TERMS]:.0f} term{'s' * (settings[TERMS] > 1)}" if scene.sums else ""
        curves += _draw_solution(axes, x, u, scene.solution[unknown], label, palette)
        low, high = value_range(curves)
        axes.set(xlim=(x[0], x[-1]), ylim=(low - 0.07 * (high - low), high + 0.07 * (high - low)))
        _style(axes, palette, plain(scene.across) if axes is panels[-1] else "", name)
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(color=palette.ink, alpha=0.15)
    entries = {
        label: handle
        for axes in panels
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    legend = figure.legend(
        entries.values(),
        entries,
        loc="outside upper center",
        ncols=2 if sum(map(len, entries)) > 7 * size[0] - 6 else 4,
        frameon=False,
        labelcolor=palette.ink,
        borderpad=0,
        columnspacing=1.2,
    )
    for entry in legend.get_texts():
        entry.set_parse_math(False)
    return figure


def map_figure(
    scene: Scene, values: Settings | None = None, dark: bool | None = None, size: Size = (5.4, 3.4)
) -> Figure:
    """Each unknown over space and time, or over the plane if there are two space variables."""
    upward = scene.space[1] if scene.space[1:] else scene.along
    if upward is None:
        return profile_figure(scene, values, dark, size)
    settings, palette = scene.settings(values), _PALETTES[dark]
    figure = _figure(scene, size, palette)
    extent = (*scene.extent(scene.across, settings), *scene.extent(upward, settings))
    # The cells' centres keep clear of the edges, where a solution may be singular.
    centres = (np.arange(_CELLS) + 0.5) / _CELLS
    x, y = (low + (high - low) * centres for low, high in (extent[:2], extent[2:]))
    held = _at(settings, [v for v in scene.problem.variables if v not in (scene.across, upward)])
    count = len(scene.solution)
    columns = min(count, 2)
    panels = [figure.add_subplot(-(-count // columns), columns, i + 1) for i in range(count)]
    for unknown, axes in enumerate(panels):
        grid = settings | {scene.across: x, upward: y[:, None]}
        u = _sample(scene, unknown, grid)
        title = name_text(scene.problem.unknowns[unknown])
        title += f" at {held}" if held else ""
        if is_complex(u, scene.solution[unknown]):
            title = f"Re {title}"
        elif np.iscomplexobj(u):
            u, title = np.where(is_real(u), u, np.nan), f"{title} (blank: not real)"
        # The colours of a plane are scaled to its data too, or a decaying mode would stand still.
        data = [
            scene.evaluate(d.profile, grid)
            for d in scene.data
            if d.unknown == unknown and not d.profile.has(sp.DiracDelta)
        ]
        shown = [u.real, *(g.real for g in data if upward != scene.along)]
        _draw_map(axes, u.real, value_range(shown), extent, palette)
        axes.axhline(settings[upward], color="white", linewidth=2.4)
        axes.axhline(settings[upward], color="black", linewidth=1, linestyle="--")
        axes.set_ylim(extent[2:])
        axes.set_title(title, color=palette.ink, fontsize=10, parse_math=False)
        _style(axes, palette, plain(scene.across), "" if unknown % columns else plain(upward))
    return figure


def spectrum_figure(
    scene: Scene, values: Settings | None = None, dark: bool | None = None, size: Size = (5.4, 3.4)
) -> Figure:
    """How large each term of a series is. Those that the plots leave out are pale."""
    settings, palette = scene.settings(values), _PALETTES[dark]
    figure, kept = (
        Picture(figsize=size, layout="constrained", facecolor="none"),
        round(settings[TERMS]),
    )
    x = np.linspace(*scene.extent(scene.across, settings), _POINTS)
    count = max(kept + kept // 4, _FEWEST_BARS)
    axes = figure.subplots()
    for data in scene.data[:1] if scene.along == scene.problem.time else ():
        start = {scene.along: scene.evaluate(data.place, settings).real, scene.across: x}
        label = f"{plain(scene.along)} = {plain(data.place)}"
        axes.plot(
            *scene.spectrum({**settings, **start}, count),
            "_",
            color=palette.ink,
            label=label,
            ms=min(8, 160 / count),
        )
    indices, sizes = scene.spectrum({**settings, scene.across: x}, count)
    label = _at(settings, [v for v in scene.problem.variables if v != scene.across])
    axes.bar(indices[:kept], sizes[:kept], color=palette.solution, label=label)
    axes.bar(indices[kept:], sizes[kept:], color=palette.solution, alpha=0.3)
    axes.axvline(indices[kept - 1] + 0.5, color=palette.ink, linewidth=0.8, linestyle=":")
    axes.set_ylim(bottom=0)
    _style(axes, palette, plain(scene.sums[0].variables[-1]), "")
    axes.locator_params("x", integer=True)
    axes.set_title("size of each term", color=palette.ink, fontsize=10)
    axes.spines[["top", "right"]].set_visible(False)
    for entry in axes.legend(frameon=False, labelcolor=palette.ink).get_texts():
        entry.set_parse_math(False)
    return figure


def png(figure: Figure, dpi: float = 130) -> bytes:
    """The picture on a transparent background, so that the theme shows through."""
    buffer = BytesIO()
    figure.savefig(buffer, format="png", dpi=dpi, transparent=True)
    return buffer.getvalue()


def _figure(scene: Scene, size: Size, palette: _Palette) -> Figure:
    figure = Picture(figsize=size, layout="constrained", facecolor="none")
    if scene.notes:
        figure.supxlabel("\n".join(scene.notes), fontsize=9, color=palette.ink, parse_math=False)
    return figure


def _style(axes: Axes, palette: _Palette, across: str, upward: str) -> None:
    axes.set_facecolor("none")
    axes.set_xlabel(
        across, color=palette.ink, style="italic", size=12, labelpad=1, parse_math=False
    )
    axes.set_ylabel(
        upward, color=palette.ink, style="italic", size=12, labelpad=1, parse_math=False
    )
    axes.tick_params(colors=palette.ink)
    axes.ticklabel_format(scilimits=(-3, 4), useMathText=True)
    axes.locator_params(nbins=5)
    axes.spines[:].set_color(palette.ink)


def _at(settings: Settings, variables: list[sp.Symbol]) -> str:
    return ", ".join(f"{plain(v)} = {number_text(settings[v])}" for v in variables)


def _sample(scene: Scene, unknown: int, point: dict[sp.Symbol, float | Array]) -> Array:
    u = scene.evaluate(scene.living(unknown), point)
    time = scene.problem.time
    if time in point and np.isfinite(u).mean() < 0.5:
        # Data such as a step or a point source is met only in the limit, so draw the next instant.
        low, high = scene.extent(time)
        step = 1e-4 * (high - low) * (1 if np.all(point[time] < high) else -1)
        return scene.evaluate(scene.living(unknown), point | {time: point[time] + step})
    return u


def _draw_data(
    axes: Axes, scene: Scene, data: Data, x: Array, settings: Settings, palette: _Palette
) -> Array:
    label = f"data at {plain(scene.along)} = {plain(data.place)}"
    deltas = data.profile.atoms(sp.DiracDelta)
    for delta in deltas:
        argument = scene.evaluate(delta.args[0], {**settings, scene.across: x}).real
        for place in x[:-1][np.diff(argument >= 0)]:
            axes.plot(
                [place] * 2,
                [0.06, 0.95],
                "^--",
                markevery=[1],
                color=palette.ink,
                transform=axes.get_xaxis_transform(),
            )
    smooth = data.profile.xreplace(dict.fromkeys(deltas, sp.S.Zero))
    g = scene.evaluate(smooth, {**settings, scene.across: x})
    if is_complex(g, smooth):
        label = f"Re {label}"
    else:
        g = np.where(is_real(g), g, np.nan)
    dashes = ":" if axes.get_legend_handles_labels()[0] else "--"
    axes.plot(x, with_gaps(g.real), dashes, color=palette.ink, linewidth=1.4, label=label, zorder=3)
    return g.real


def _draw_solution(
    axes: Axes, x: Array, u: Array, expression: sp.Expr, label: str, palette: _Palette
) -> list[Array]:
    if is_complex(u, expression):
        axes.plot(x, with_gaps(u.real), color=palette.solution, lw=2.4, label=f"Re at {label}")
        axes.plot(x, with_gaps(u.imag), "-.", color=palette.imaginary, lw=2, label="Im")
        axes.plot(x, with_gaps(abs(u)), color=palette.ink, lw=0.8, label="modulus")
        return [u.real, u.imag, abs(u)]
    real = is_real(u)
    curve = np.where(real, u.real, np.nan)
    axes.plot(x, with_gaps(curve), color=palette.solution, lw=2.4, label=label)
    if not real.all():
        axes.fill_between(
            x, 0, 1, where=~real, transform=axes.get_xaxis_transform(), label="not real",
            facecolor="none", edgecolor=palette.ink, hatch="//", linewidth=0, alpha=0.35,
        )  # fmt: skip
    return [curve]


def _draw_map(
    axes: Axes,
    u: Array,
    limits: tuple[float, float],
    extent: tuple[float, float, float, float],
    palette: _Palette,
) -> None:
    low, high = limits
    signed = min(-low, high) > 0.05 * (high - low)
    if signed:
        low, high = -max(-low, high), max(-low, high)
    image = axes.imshow(
        u, colormaps["RdBu_r" if signed else "viridis"], vmin=low, vmax=high,
        extent=extent, origin="lower", aspect="auto", interpolation="nearest",
    )  # fmt: skip
    under, over = (u < low).any(), (u > high).any()
    extend = "both" if under and over else "min" if under else "max" if over else "neither"
    bar = axes.figure.colorbar(image, extend=extend, pad=0.03)
    bar.ax.tick_params(colors=palette.ink)
    bar.ax.ticklabel_format(scilimits=(-3, 4), useMathText=True)
    bar.ax.spines[:].set_color(palette.ink)
