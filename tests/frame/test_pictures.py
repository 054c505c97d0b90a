"""Our quick ways to draw and to save give the pictures that matplotlib and Pillow would."""

import io

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image
from pyproj import CRS

from spatial_shrimp.report.maps import draw_raster, frame_map
from spatial_shrimp.report.pictures import as_png
from spatial_shrimp.spatial.grid import Grid

GRID = Grid(CRS.from_epsg(32610), 400_000, 5_000_070, 10, 9, 7)
WHOLE = (399_990, 400_100, 4_999_990, 5_000_080)


def figure_of(draw, view):
    values = np.random.default_rng(1).uniform(size=GRID.shape)
    values[2, 3] = np.nan
    figure = Figure((3, 2), dpi=200)
    ax = figure.add_axes((0.1, 0.1, 0.8, 0.8))
    draw(ax, values, vmin=0.1, vmax=0.9, cmap="viridis")
    ax.axis(view)
    return figure


def ours(ax, values, **style):
    draw_raster(ax, GRID, values, **style)


def matplotlibs(ax, values, **style):
    extent = (400_000, 400_090, 5_000_000, 5_000_070)
    ax.imshow(values, extent=extent, interpolation="nearest", aspect="auto", **style)


def pixels(figure):
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return np.asarray(canvas.buffer_rgba())[..., :3].astype(int)


@pytest.mark.parametrize(
    "view",
    [WHOLE, (400_023, 400_061, 5_000_012, 5_000_055), (400_100, 399_990, 5_000_080, 4_999_990)],
    ids=["whole", "zoomed in", "turned over"],
)
def test_each_cell_is_drawn_where_matplotlib_draws_it(view):
    gap = np.abs(pixels(figure_of(ours, view)) - pixels(figure_of(matplotlibs, view)))
    # A pixel whose centre is on the line between two cells may go to either.
    assert (gap.max(axis=2) > 1).mean() < 0.01


def test_a_map_can_be_saved_as_a_pdf():
    with_map, without = io.BytesIO(), io.BytesIO()
    figure_of(ours, WHOLE).savefig(with_map, format="pdf")
    figure_of(ours, (0, 1, 0, 1)).savefig(without, format="pdf")
    assert b"/Subtype /Image" in with_map.getvalue()
    assert b"/Subtype /Image" not in without.getvalue()


def test_pillow_reads_back_the_pixels_and_the_size_for_print():
    figure = figure_of(ours, WHOLE)
    picture = Image.open(io.BytesIO(as_png(figure).result()))
    assert np.array_equal(picture, pixels(figure))
    assert picture.info["dpi"] == pytest.approx((300, 300), abs=0.01)


def test_a_label_added_to_a_map_clears_its_coordinates():
    figure = Figure()
    ax = figure.subplots()
    frame_map(ax, (417_200, 4_941_000, 417_600, 4_941_400))
    ax.set(xlabel="Easting", ylabel="Northing")
    figure.draw_without_rendering()
    below, beside = (axis.get_ticklabels()[0].get_window_extent() for axis in (ax.xaxis, ax.yaxis))
    assert ax.xaxis.label.get_window_extent().y1 < below.y0
    assert ax.yaxis.label.get_window_extent().x1 < beside.x0
