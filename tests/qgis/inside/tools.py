"""The real tools, inside QGIS."""

from qgis.core import QgsProcessingModelChildParameterSource as From
from qgis.core import QgsVectorLayer
from running import chain
from support import PROJECT, opened, run


def on_the_map():
    """Each layer that is switched on: its name, its renderer, and how many features it has."""
    return [
        [it.name(), it.renderer().type(), isinstance(it, QgsVectorLayer) and it.featureCount()]
        for it in PROJECT.layerTreeRoot().checkedLayers()
    ]


def example(name, values, out):
    done = run(out, f"spatialshrimp:{name}", **values)
    assert done.ok, done.log
    assert all(layer.isValid() for layer in PROJECT.mapLayers().values())
    return {"results": done.results, "map": on_the_map(), "percents": done.log.percents}


def from_walk_to_total(walk, quadrats, tmp):
    """A model: one year's outline and one year's quadrats go into `assess`."""
    year = {"INPUT": From.fromModelParameter("INPUT"), "EXPRESSION": "year = '2014'"}
    assess = {
        "BED": From.fromChildOutput("bed", "OUTLINE"),
        "SITES": From.fromChildOutput("year", "OUTPUT"),
        "COUNT": "burrows",
        "QUADRAT_AREA": 0.25,
    }
    steps = [
        ("bed", "spatialshrimp:bed", {"EDGE": walk, "TRACK": "2014"}),
        ("year", "native:extractbyexpression", year),
        ("assess", "spatialshrimp:assess", assess),
    ]
    done = run(tmp, chain(f"{tmp}/walk.model3", steps), INPUT=opened(quadrats))
    return done["CHILD_RESULTS"]["assess"]
