"""Ranking models by their predictive scores, and saying what the ranking can support."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from spatial_shrimp.common import Floats
from spatial_shrimp.stages.model.structure import MODELS, Model

# A lead counts when it passes both. The standard error of a small lead is itself unreliable.
STANDARD_ERRORS = 2.0
SMALLEST_LEAD = 4.0
YARDSTICK = "calendar-month means"


@dataclass(frozen=True)
class Lead:
    """How much better one model predicts than another. The standard error is paired by month."""

    model: str
    over: str
    elpd: float
    se: float

    @property
    def clear(self) -> bool:
        return self.elpd > max(SMALLEST_LEAD, STANDARD_ERRORS * self.se)


@dataclass(frozen=True)
class Comparison:
    ranking: tuple[Lead, ...]
    """The best model's lead over each model, from the best (itself) to the worst."""
    evidence: dict[str, Lead]
    """For "crowding", "size" and "growth": the best model with it against the best without."""
    over_seasons: dict[str, Lead] = field(default_factory=dict)
    """Each ranked model's lead over plain calendar-month means."""

    @property
    def tied(self) -> tuple[str, ...]:
        """The best model, and those that the data cannot tell from it."""
        return tuple(lead.over for lead in self.ranking if not lead.clear)

    def behind(self, model: str) -> Lead | None:
        """The best model's lead over this one; None if it is not ranked."""
        return next((lead for lead in self.ranking if lead.over == model), None)


def standard_error(by_month: Floats) -> float:
    return float(np.sqrt(len(by_month) * np.var(by_month, ddof=1)))


def compare(scores: Mapping[str, Floats], seasonal: Floats) -> Comparison:
    """`scores` holds each converged model's monthly scores, and `seasonal` the yardstick's."""
    order = sorted(scores, key=lambda name: -scores[name].sum())

    def lead(model: str, over: str) -> Lead:
        difference = scores[model] - scores.get(over, seasonal)
        return Lead(model, over, float(difference.sum()), standard_error(difference))

    def best(test: Callable[[Model], object]) -> str | None:
        return next((name for name in order if test(MODELS[name])), None)

    # A model with both crowding and size may owe its lead to either. It speaks for one of them
    # only if a model with just the other is ranked too.
    fair = {(None, False), *((MODELS[it].crowding, MODELS[it].survival_by_size) for it in order)}
    rivals = {
        "crowding": (
            best(lambda m: m.crowding and (None, m.survival_by_size) in fair),
            best(lambda m: not m.crowding),
        ),
        "size": (
            best(lambda m: m.survival_by_size and (m.crowding, False) in fair),
            best(lambda m: not m.survival_by_size),
        ),
        # Only NULL differs from SDG in growth alone.
        "growth": (best(lambda m: m.growth_by_size), best(lambda m: m.name == "NULL")),
    }
    evidence = {topic: lead(a, b) for topic, (a, b) in rivals.items() if a and b}
    ranking = tuple(lead(order[0], name) for name in order)
    return Comparison(ranking, evidence, {name: lead(name, YARDSTICK) for name in order})
