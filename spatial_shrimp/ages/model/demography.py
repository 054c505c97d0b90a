"""Sizes, juveniles and sexes in a sample of animals."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from spatial_shrimp.common import Bools, Floats
from spatial_shrimp.errors import InputError, counted, some

JUVENILE_BELOW = 6.0
KINDS = ("juvenile", "female", "male", "unsexed")

_SEXES = {
    "female": ("f", "fem", "female", "females", "♀"),
    "male": ("m", "male", "males", "♂"),
    "juvenile": ("j", "juv", "juvenile", "juveniles"),
    "unsexed": ("", "u", "unk", "unknown", "unsexed", "?", "-", "na", "n/a", "nan", "none"),
}


@dataclass(frozen=True)
class Demography:
    """Each row's length, kind (one of `KINDS`) and number of animals, and what follows from them.

    What the sample cannot give is NaN. Sex ratio and mean length are of adults.
    """

    lengths: Floats
    kinds: np.ndarray
    counts: Floats
    juvenile_below: float
    warnings: tuple[str, ...]

    def count(self, kind: str) -> int:
        return round(float(self.counts[self.kinds == kind].sum()))

    @property
    def juvenile(self) -> Bools:
        return self.kinds == "juvenile"

    @property
    def n_sized(self) -> int:
        """The animals that are known to be juvenile or adult."""
        if np.isnan(self.lengths).all():
            return round(float(self.counts.sum())) if self.juvenile.any() else 0
        return round(float(self.counts[np.isfinite(self.lengths) | self.juvenile].sum()))

    @property
    def juvenile_share(self) -> float:
        return self.count("juvenile") / self.n_sized if self.n_sized else np.nan

    @property
    def adult_length(self) -> tuple[float, float]:
        """The mean and the standard deviation."""
        adult = np.isfinite(self.lengths) & ~self.juvenile
        lengths, counts = self.lengths[adult], self.counts[adult]
        if counts.sum() < 2:
            return np.nan, np.nan
        mean = float(np.average(lengths, weights=counts))
        return mean, float(np.sqrt(counts @ (lengths - mean) ** 2 / (counts.sum() - 1)))

    @property
    def females_per_male(self) -> float:
        return self.count("female") / self.count("male") if self.count("male") else np.nan

    @property
    def sex_chi_square(self) -> float:
        """(F − M)² / (F + M), against equal numbers, on one degree of freedom."""
        females, males = self.count("female"), self.count("male")
        return (females - males) ** 2 / (females + males) if females + males else np.nan

    @property
    def sex_p(self) -> float:
        return float(special.chdtrc(1, self.sex_chi_square))


def find_giants(lengths: Floats, counts: Floats) -> tuple[Bools, str]:
    """The few animals that are over three times as long as any other, and words for them."""
    distinct = np.unique(lengths[(counts > 0) & np.isfinite(lengths)])
    for longest in distinct[:-1][distinct[1:] > 3 * distinct[:-1]]:
        giants = lengths > longest
        if counts[giants].sum() < 0.05 * counts.sum():
            return giants, (
                f"{counted(round(counts[giants].sum()), 'animal')} over three times as long as any "
                f"other, such as {distinct[-1]:g} where the next is {longest:g}. That looks like a "
                "slip in typing, or a code for a missing length."
            )
    return np.zeros(len(lengths), dtype=bool), ""


def describe_animals(
    lengths: ArrayLike,
    sexes: ArrayLike | None = None,
    counts: ArrayLike | None = None,
    *,
    juvenile_below: float = JUVENILE_BELOW,
) -> Demography:
    """An animal is juvenile if it is shorter than `juvenile_below`, or unmeasured and marked J.

    No animal has a length of 0, so that is taken as unmeasured.
    """
    lengths = np.asarray(lengths, dtype=float)
    lengths = np.where(lengths == 0, np.nan, lengths)
    if (lengths < 0).any():
        raise InputError(
            f"A length is negative: {np.nanmin(lengths):g}. Mend it or leave it blank."
        )
    counts = np.ones(len(lengths)) if counts is None else np.asarray(counts, dtype=float)
    given = np.full(len(lengths), "") if sexes is None else np.asarray(sexes).astype(str)
    labels = np.char.lower(np.char.strip(given))
    kinds = np.full(len(lengths), "unsexed", dtype="U8")
    for sex in ("female", "male"):
        kinds[np.isin(labels, _SEXES[sex])] = sex

    warnings = []
    if (kinds == "unsexed").all() and (labels != "").any():
        warnings.append(
            f"No animal is marked F or M (found: {some(np.unique(given[labels != '']), 4)}), so "
            "there is no sex ratio."
        )
    elif (odd := ~np.isin(labels, sum(_SEXES.values(), ()))).any():
        warnings.append(
            f"The sex ratio leaves out {counted(round(float(counts[odd].sum())), 'animal')} marked "
            f"{some(np.unique(given[odd]), 4)}. Mark them F or M if their sex is known."
        )
    marked = np.isin(labels, _SEXES["juvenile"])
    kinds[np.where(np.isnan(lengths), marked, lengths < juvenile_below)] = "juvenile"
    unmeasured = round(float(counts[np.isnan(lengths) & ~marked].sum()))
    if unmeasured and not np.isnan(lengths).all():
        warnings.append(
            f"The sizes and the share of juveniles leave out {counted(unmeasured, 'animal')} with "
            "no length, or a length of 0."
        )
    if giants := find_giants(lengths, counts)[1]:
        warnings.append(f"The sizes include {giants}")
    return Demography(lengths, kinds, counts, juvenile_below, tuple(warnings))
