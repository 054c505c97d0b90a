"""Run many nursery scenarios, and compare each with the baseline."""

from spatial_shrimp.frame.job import Job
from spatial_shrimp.frame.tool import Group, Headline, Output, Tool
from spatial_shrimp.io.writers import write_csv
from spatial_shrimp.nursery.api.experiment import compare_scenarios
from spatial_shrimp.nursery.model.experiments import Comparison
from spatial_shrimp.nursery.plots.experiment import plot_comparison
from spatial_shrimp.nursery.read.bay import EXAMPLE_BAY
from spatial_shrimp.nursery.read.weather import SOURCE
from spatial_shrimp.nursery.report.experiment import experiment_answer, experiment_report


def write(result: Comparison, job: Job) -> None:
    write_csv(job.output("scenarios.csv"), result.scenarios)
    write_csv(job.output("years.csv"), result.years)


TOOL = Tool(
    name="experiment",
    title="Nursery experiments",
    group=Group.NURSERY,
    place=1,
    help=(
        "Give the inputs of the nursery tool, and a ready-made experiment or values to vary. "
        "'sensitivity' moves five rates and inputs by 10% each way and tries each salinity, as in "
        "the paper's Table 2.1. 'timing' shifts recruitment from 28 days early to 42 days late.\n\n"
        "You get each scenario's production and its change from the baseline, overall and by year. "
        "If you stop it, the same command goes on from the runs that it had finished."
    ),
    source=SOURCE,
    function=compare_scenarios,
    answer=experiment_answer,
    write=write,
    report=experiment_report,
    plot=plot_comparison,
    outputs=(
        Output("scenarios", "scenarios.csv", "Scenarios"),
        Output("years_table", "years.csv", "Scenarios by year"),
    ),
    headlines=(
        Headline("scenario", "Scenario", text=True),
        Headline("production_kg_ha", "Production (kg/ha)"),
        Headline("change_percent", "Change (%)"),
        Headline("change_se", "SE"),
        Headline("change_min", "Lowest year (%)"),
        Headline("change_max", "Highest year (%)"),
    ),
    example={**EXAMPLE_BAY, "experiment": "sensitivity"},
)
