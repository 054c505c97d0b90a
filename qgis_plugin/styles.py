"""How results look. Every ramp and palette here is safe for colour-blind readers."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

from qgis.core import (
    QgsBasicNumericFormat,
    QgsCategorizedSymbolRenderer,
    QgsClassificationPrettyBreaks,
    QgsColorRampLegendNodeSettings,
    QgsColorRampShader,
    QgsFillSymbol,
    QgsGradientColorRamp,
    QgsGradientStop,
    QgsGraduatedSymbolRenderer,
    QgsMarkerSymbol,
    QgsPalettedRasterRenderer,
    QgsRasterBandStats,
    QgsRasterLayer,
    QgsRasterShader,
    QgsRendererCategory,
    QgsRendererRange,
    QgsRuleBasedRenderer,
    QgsSingleBandPseudoColorRenderer,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QColor

from .arguments import is_blank

Legend = Mapping[str, Any]
"""An output's declaration, with what the run added: `band`, `range`, `classes`, `by`."""

INK = "#1d2830"
_VIRIDIS = ("#440154", "#443983", "#31688e", "#21918c", "#35b779", "#90d743", "#fde725")
_RAMPS = {
    "diverging": ("#2166ac", "#92c5de", "#f7f7f7", "#f4a582", "#b2182b"),
    "probability": ("#fcfdbf", "#fc8961", "#b73779", "#51127c", "#000004"),
}
_OKABE_ITO = ("#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9", "#f0e442")
_SAMPLED_CELLS = 4_000_000


def value_range(layer: QgsRasterLayer, bands: Sequence[int]) -> tuple[float, float]:
    wanted = QgsRasterBandStats.Stats.Min | QgsRasterBandStats.Stats.Max
    provider = layer.dataProvider()
    found = [provider.bandStatistics(it, wanted, layer.extent(), _SAMPLED_CELLS) for it in bands]
    found = [it for it in found if it.minimumValue <= it.maximumValue]  # A band may be empty.
    return (
        min((it.minimumValue for it in found), default=0.0),
        max((it.maximumValue for it in found), default=1.0),
    )


def style_raster(layer: QgsRasterLayer, band: int, legend: Legend, limits: Sequence[float]) -> None:
    if legend["style"] == "classes":
        layer.setRenderer(_paletted(layer, band, legend))
        return
    low, high = _scale(legend["style"], *limits)
    ramp = _ramp(legend["style"])
    colours = QgsColorRampShader(low, high, ramp)
    colours.classifyColorRamp(classes=ramp.count(), band=-1)
    colours.setLegendSettings(_ramp_legend(legend["unit"]))
    shader = QgsRasterShader(low, high)
    shader.setRasterShaderFunction(colours)
    renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), band, shader)
    renderer.setClassificationMin(low)
    renderer.setClassificationMax(high)
    layer.setRenderer(renderer)


def _scale(style: str, low: float, high: float) -> tuple[float, float]:
    if style == "probability":
        return 0.0, 1.0
    if style == "diverging":
        reach = max(abs(low), abs(high)) or 1.0
        return -reach, reach
    return (low, high) if high > low else (min(low, 0.0), max(high, 0.0) or 1.0)


def _ramp(style: str) -> QgsGradientColorRamp:
    first, *between, last = map(QColor, _RAMPS.get(style, _VIRIDIS))
    stops = [QgsGradientStop(at / (len(between) + 1), it) for at, it in enumerate(between, 1)]
    return QgsGradientColorRamp(first, last, False, stops)


def _ramp_legend(unit: str) -> QgsColorRampLegendNodeSettings:
    numbers = QgsBasicNumericFormat()
    numbers.setRoundingType(QgsBasicNumericFormat.RoundingType.SignificantFigures)
    numbers.setNumberDecimalPlaces(3)
    settings = QgsColorRampLegendNodeSettings()
    settings.setNumericFormat(numbers)
    settings.setSuffix(f" {unit}" if unit else "")
    return settings


def _paletted(layer: QgsRasterLayer, band: int, legend: Legend) -> QgsPalettedRasterRenderer:
    provider = layer.dataProvider()
    classes = [
        QgsPalettedRasterRenderer.Class(float(code), QColor(colour), label)
        for code, (label, colour) in legend.get("classes", {}).items()
    ] or QgsPalettedRasterRenderer.classDataFromRaster(provider, band, _ramp("ramp"))
    return QgsPalettedRasterRenderer(provider, band, classes)


def style_vector(layer: QgsVectorLayer, legend: Legend) -> None:
    if not layer.isSpatial():
        return
    column = layer.fields().indexOf(legend["by"]) if legend["by"] else -1
    if legend["style"] == "outline":
        hollow = {"style": "no", "outline_color": INK, "outline_width": "0.5"}
        renderer = QgsSingleSymbolRenderer(QgsFillSymbol.createSimple(hollow))
    elif column < 0:
        renderer = QgsSingleSymbolRenderer(_symbol(layer, "white"))
    elif legend["style"] == "classes" or "classes" in legend or not _is_numeric(layer, column):
        renderer = _by_category(layer, column, legend)
    else:
        renderer = _by_value(layer, column, legend)
    layer.setRenderer(renderer)


def _is_numeric(layer: QgsVectorLayer, column: int) -> bool:
    return layer.fields()[column].isNumeric() and not is_blank(layer.maximumValue(column))


def _symbol(layer: QgsVectorLayer, colour: str, size: float = 2.4) -> QgsSymbol:
    symbol = QgsSymbol.defaultSymbol(layer.geometryType())
    if isinstance(symbol, QgsMarkerSymbol):
        edge = {"outline_color": INK, "outline_width": "0.2", "size": str(size)}
        symbol = QgsMarkerSymbol.createSimple(edge)
    symbol.setColor(QColor(colour))
    return symbol


def _by_category(layer: QgsVectorLayer, column: int, legend: Legend) -> Any:
    values = sorted(it for it in layer.uniqueValues(column) if not is_blank(it))
    known = legend.get("classes", {})
    categories = []
    for value, spare in zip(values, itertools.cycle(_OKABE_ITO)):
        label, colour = known.get(str(value), (str(value), spare))
        categories.append(QgsRendererCategory(value, _symbol(layer, colour), label))
    if len(values) < len(layer.uniqueValues(column)):
        categories.append(QgsRendererCategory("", _symbol(layer, "white"), "no value"))
    return QgsCategorizedSymbolRenderer(legend["by"], categories)


def _by_value(layer: QgsVectorLayer, column: int, legend: Legend) -> Any:
    """Points grow with their value and stay white, so that they read on any raster."""
    low, high = layer.minimumValue(column), layer.maximumValue(column)
    classes = QgsClassificationPrettyBreaks().classes(low, high, 4) if high > low else []
    edges = [low, *(it.upperBound() for it in classes[:-1]), high]
    ranges = []
    for place, (lower, upper) in enumerate(zip(edges, edges[1:])):
        share = place / max(len(edges) - 2, 1)
        colour = "white" if legend["style"] == "points" else _ramp("ramp").color(share).name()
        symbol = _symbol(layer, colour, size=1.2 + 2.8 * share)
        label = f"{_short(lower)} to {_short(upper)}" if upper > lower else _short(lower)
        ranges.append(QgsRendererRange(lower, upper, symbol, label))
    renderer = QgsGraduatedSymbolRenderer(legend["by"], ranges)
    if not any(map(is_blank, layer.uniqueValues(column))):
        return renderer
    # A graduated renderer would leave the blanks off the map.
    rules = QgsRuleBasedRenderer.convertFromRenderer(renderer)
    blank = _symbol(layer, "#7a868e", size=1.2)
    rules.rootRule().appendChild(QgsRuleBasedRenderer.Rule(blank, 0, 0, "ELSE", "no value"))
    return rules


def _short(number: float) -> str:
    """Three figures, or the whole number if it has more."""
    return f"{number:,.0f}" if abs(number) >= 100 else f"{number:.3g}"
