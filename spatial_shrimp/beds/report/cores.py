"""The report of the choice of cores."""

from spatial_shrimp.beds.model.core_sites import CorePlan, CorePlans
from spatial_shrimp.beds.plots.cores import core_map
from spatial_shrimp.beds.report.sheets import printed_sheet
from spatial_shrimp.errors import counted
from spatial_shrimp.report.page import Page

MOST_GROUPS = 12


def cores_answer(result: CorePlan | CorePlans) -> str:
    plans = list(CorePlans.of(result).plans.values())
    main = sum(int(plan.strata.n_cores.sum()) for plan in plans)
    backups = sum(int(plan.strata.n_backups.sum()) for plan in plans)
    groups = f", over {len(plans)} surveys" * (len(plans) > 1)
    further = (
        f"If a survey's cores hold fewer than {plans[0].animals:,} animals, go on through its "
        f"back-ups in order. The sheet lists {counted(backups, 'back-up')}."
    )
    return f"Take {counted(main, 'core')}{groups}, one at each site listed. " + (
        further if backups else "There are no back-ups."
    )


def cores_report(result: CorePlan | CorePlans, page: Page) -> None:
    plans = CorePlans.of(result).plans
    for group, plan in list(plans.items())[:MOST_GROUPS]:
        if group is not None:
            page.section(group)
        page.figure(
            core_map(plan),
            "The counted sites by stratum. Numbers give the order of coring.",
        )
        headings = ["Stratum", "Lowest count", "Highest count", "Sites", "Cores", "Back-ups"]
        strata = plan.strata.assign(
            low=plan.strata.low.map(_count), high=plan.strata.high.map(_count)
        )
        page.table(strata.set_axis(headings, axis=1), "Equal counts always share a stratum.")
        names = {"order": "Order", "site": "Site", "role": "Role", "stratum": "Stratum"}
        page.table(
            printed_sheet(
                plan.cores.assign(quadrat_count=plan.cores.quadrat_count.map(_count)),
                {**names, "quadrat_count": "Quadrat count"},
                ["Burrows in core", "Shrimp"],
            ),
            "Count the burrows inside the core before digging. Type both counts into cores.csv, "
            "and leave unused back-ups blank. Keep its columns stratum and stratum_sites: assess "
            "weights the cores by them.",
        )
    if len(plans) > MOST_GROUPS:
        page.aside(f"The first {MOST_GROUPS} groups are shown. cores.csv has all {len(plans)}.")


def _count(value: float) -> str:
    return f"{value:g}"
