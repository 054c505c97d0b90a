"""Growth, mortality and weight from lengths, beside published values and a simulated stock."""

from pathlib import Path
from typing import Any

import numpy as np

from spatial_shrimp import analyse_lengths
from spatial_shrimp.errors import InputError
from workbench.pages import Section, Status, shared
from workbench.samples.lengths import Stock, draw_samples

STUDIES = {"ages": 150, "modes": 15}
STOCKS = {
    "As the sample data": Stock(),
    "Fast: K 1.5, Z 3": Stock(k=1.5, z=3),
    "Broods vary (log SD 0.4)": Stock(brood_sd=0.4),
    "Broods vary more (log SD 0.8)": Stock(brood_sd=0.8),
}


def run() -> Section:
    section = Section("Lengths")
    _published(section)
    _simulated(section)
    _ocean_shrimp(section)
    return section


def _published(section: Section) -> None:
    def first(file: str, **settings: Any) -> dict[str, Any]:
        return analyse_lengths(shared(f"lengths/{file}.csv"), **settings).records()[0]

    curve = first("synLFQ3", linf=50, k=0.3, min_length=20, max_length=44)
    mean = first("synLFQ2", frequency="catch1970", linf=100, k=0.3, min_length=47.5)
    weight = first("chinook_length_weight")
    values = [
        (f"Hake, {name}: {label}", published, first("kimura_hake", where=f"sex={sex}")[field])
        for name, sex, printed in (
            ("females", "F", ("61.23", "0.2963", "-0.0573")),
            ("males", "M", ("55.98", "0.3856", "0.1713")),
        )
        for label, field, published in zip(
            ("L∞", "K", "t₀"), ("linf", "k", "t0"), printed, strict=True
        )
    ]
    values += [
        ("Length-converted catch curve: Z", "0.9847515", curve["z"]),
        ("its standard error", "0.0066777", curve["z_se"]),
        ("Beverton and Holt: Z", "0.8872215", mean["z_beverton_holt"]),
        ("Chinook: ln a", "-9.8657372", np.log(weight["a"])),
        ("Chinook: b", "2.6493141", weight["b"]),
        ("its standard error", "0.0970743", weight["b_se"]),
    ]
    section.heading("Published values")
    section.text(
        "The hake are Kimura's (1980). The two values of Z come from Sparre and Venema's (1998) "
        "synthetic tables, and are compared with TropFishR 1.6.5. The Chinook salmon are from R's "
        "FSA, and are compared with `lm`."
    )
    section.table(
        {
            "Value": name,
            "Published": published,
            "Ours": f"{ours:.{decimals + 1}f}",
            "Mark": Status.agrees(abs(ours - float(published)) <= 10.0**-decimals),
        }
        for name, published, ours in values
        for decimals in [len(published.partition(".")[2])]
    )


def _study(stock: Stock, way: str, seed: int) -> dict[str, Any] | None:
    rng = np.random.default_rng([3, seed])
    animals = draw_samples(rng, stock).drop(columns="weight_g")
    animals["age"] = animals["age"].where((rng.random(len(animals)) < 0.2) & (way == "ages"))
    try:
        found = analyse_lengths(animals).records()[0]
    except InputError:
        return None
    return found if found["z"] else None


def _simulated(section: Section) -> None:
    rows = []
    for name, stock in STOCKS.items():
        for way, count in STUDIES.items():
            found = list(filter(None, (_study(stock, way, seed) for seed in range(count))))
            row = {"Stock": name, "Growth from": way, "Refused": f"{count - len(found)} of {count}"}
            for label, field in (("L∞", "linf"), ("K", "k"), ("Z", "z")):
                truth = getattr(stock, field)
                bias = np.mean([it[field] for it in found]) / truth - 1
                held = sum(it[f"{field}_low"] <= truth <= it[f"{field}_high"] for it in found)
                row[label] = f"{bias:+.1%}, {held / count:.0%}"
            rows.append(row)
    section.heading("A simulated stock")
    section.text(
        "Each study measures 2,400 synthetic shrimp on six dates through a year, and uses every "
        "default. Either a fifth of them are aged, or growth comes from the modes alone. The usual "
        "stock has L∞ 30, K 0.6 and Z 1.2, and the gear catches half of the animals of length 9. "
        "Each cell gives the bias, and how often the 95% interval covers the truth. A refused "
        "study counts as not covered."
    )
    section.table(rows)
    section.text(
        "The gear catches only the largest of the youngest animals, so length at age puts K too "
        "low when many of the aged animals are that young. Broods of unequal strength tilt the "
        "catch curve, and one year's lengths cannot show that. The interval of Z assumes a log SD "
        "of 0.6, and so is wider than it need be where broods are even."
    )


def _z_2017(file: Path, max_length: float) -> float:
    return float(analyse_lengths(file, where="Year=2017", max_length=max_length).records()[0]["z"])


def _ocean_shrimp(section: Section) -> None:
    file = shared("ocean_shrimp/individual_lengths.csv")
    by_ages = analyse_lengths(file, by="Year", where="Year<2021")
    by_modes = analyse_lengths(file, by="Year", where="Year<2021", age="none").to_frame()

    def shown(record: Any, name: str) -> str:
        value, error = record[name], record.get(f"{name}_se_total", record.get(f"{name}_se"))
        return f"{value:.2f} ± {error:.2f}" if value and value > 0 else "refused"

    section.heading("Ocean shrimp")
    section.text(
        "Carapace lengths of *Pandalus jordani* (Oken and others, doi:10.5281/zenodo.13362802), "
        "for each year that has ages, with every default. Those ages may have been read from the "
        "lengths, so they are a check of sense and no independent truth. The broods are very "
        "unequal and the samples cover only the fishing season, so no column is the true "
        "mortality. Each value is ± its standard error. Only that of the length-converted Z allows "
        "for unequal broods."
    )
    section.text(
        "The rule that ends the catch curve at a twentieth of the fullest bin was chosen after "
        f"seeing these years, so their agreement is {Status.CALIBRATED}. Going on to the last bin "
        f"with five animals would give {_z_2017(file, 22.25):.2f} for 2017."
    )
    section.table(
        {
            "Year": found["group"],
            "L∞ (mm)": shown(found, "linf"),
            "K": shown(found, "k"),
            "Z of the read ages": shown(found, "z_from_ages") if found["z"] else "",
            "Length-converted Z": shown(found, "z"),
            "Beverton-Holt Z": shown(found, "z_beverton_holt"),
            "Length-converted Z, ages ignored": shown(modal, "z"),
        }
        for found, modal in zip(by_ages.records(), by_modes.to_dict("records"), strict=True)
    )
