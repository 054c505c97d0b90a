import numpy as np
import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from spatial_shrimp import analyse_fishery, analyse_matrix, break_even
from spatial_shrimp.errors import InputError
from spatial_shrimp.io.samples.where import Where
from spatial_shrimp.io.source import Source
from spatial_shrimp.matrix.read import read_landings, read_matrix, read_start

ENTRIES = [[0, 2.5], [0.25, 0.5]]
NAMES = ("young", "old")
PRESET = ("matrix", "--preset", "tokyo-bay")


@pytest.fixture
def saved(tmp_path):
    def save(text, name="table.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return save


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("0,2.5\n0.25,0.5\n", None),
        ("0;2,5\n0,25;0,5\n", None),
        ("0 2.5\n0.25 0.5\n", None),
        ("young,old\n0,2.5\n0.25,0.5\n", NAMES),
        ("young,0,2.5\nold,0.25,0.5\n", NAMES),
        (",young,old\nyoung,0,2.5\nold,0.25,0.5\n", NAMES),
        ("stage,young,old\nold,0.25,0.5\nyoung,0,2.5\n", NAMES),
        ("young,old\nyoung,0,2.5\nold,0.25,0.5\n", NAMES),
        (",young,old\n1,0,2.5\n2,0.25,0.5\n", NAMES),
        ("My matrix,,\n\n,young,old\nyoung,0,2.5\nold,0.25,0.5\nFrom a survey,,\n", NAMES),
        (",0,1\n0,0,2.5\n1,0.25,0.5\n", ("0", "1")),
        ("age,1,2+\n1,0,2.5\n2+,0.25,0.5\n", ("1", "2+")),
    ],
)
def test_a_matrix_is_read_however_it_is_named(saved, text, names):
    entries, stages = read_matrix(Source(saved(text)))
    assert (entries.tolist(), stages) == (ENTRIES, names)


def test_a_matrix_is_read_from_the_middle_of_a_sheet(tmp_path):
    book = openpyxl.Workbook()
    for row in [[], [None, None, *NAMES], [None, "young", 0, 2.5], [None, "old", 0.25, 0.5]]:
        book.active.append(row)
    book.save(tmp_path / "m.xlsx")
    entries, stages = read_matrix(Source(tmp_path / "m.xlsx"))
    assert (entries.tolist(), stages) == (ENTRIES, NAMES)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1,2\n3,4\n5,6\n", "not square: it has 3 rows and 2 columns"),
        ("1,2,3\n4,5,6\n", "not square"),
        ("a,b,c\n1,2,3\n2,5,6\n", "not square"),
        (",a,b,c\na,1,2,3\nb,4,5,6\n", "not square"),
        ("a,1,2\nb,3,4\nc,5,6\n", "not square"),
        (",0.5\n0.5,0\n", "blank"),
        (",a,Total\na,1,1\nTotal,1,1\n", "totals"),
        ("a,b\n", "not square"),
        (",a,b\na,0,2\nb,-0.1,0\n", "row 3.*negative"),
        (",a,b\na,0,2\nb,,0\n", "row 3.*blank"),
        (",2\n0.5,0\n", "row 1.*blank"),
        ("0,2,1\n0.5,x,0\n0,0.2,0\n", "row 2.*'x'"),
    ],
)
def test_a_bad_table_is_refused(saved, text, words):
    with pytest.raises(InputError, match=words):
        read_matrix(Source(saved(text)))


def test_starting_numbers_are_matched_by_name(saved):
    assert read_start(Source(saved("stage,number\nOld,5\nyoung,90\n")), NAMES).tolist() == [90, 5]
    with pytest.raises(InputError, match="no row for young"):
        read_start(Source(saved("stage,number\nold,5\n")), NAMES)


def test_lpue_is_made_from_landings_and_effort(saved):
    source = Source(saved("Year,Landings,Effort\n2001,100,4\n2002,90,3\n"))
    assert read_landings(source, None, None, Where())[1].tolist() == [25, 30]


def test_months_of_landings_add_up_and_species_must_be_chosen(saved):
    rows = "2001-05-01,a,90,1\n2001-06-01,a,10,3\n2002-05-01,a,90,3\n2002-05-01,b,5,3\n"
    source = Source(saved("date,species,landings,effort\n" + rows))
    years, lpue = read_landings(source, None, None, Where(["species=a"]))
    assert (years.tolist(), lpue.tolist()) == ([2001, 2002], [25, 30])
    with pytest.raises(InputError, match="`where='species=a'`"):
        read_landings(source, None, None, Where())


def test_python_takes_frames_and_named_starting_numbers():
    frame = pd.DataFrame(ENTRIES, NAMES, NAMES)
    for matrix in (frame, frame[::-1], frame.reset_index()):
        found = analyse_matrix(matrix, start=pd.Series({"old": 2, "young": 8}), years=1)
        assert (found.stages, found.projection[1].tolist()) == (NAMES, [5, 3])
    exact = analyse_matrix(frame, matrix_sd=0 * frame, draws=100).uncertainty
    assert exact.interval == pytest.approx([(0.5 + np.sqrt(2.75)) / 2] * 2)


def test_a_fishery_fitted_in_python_is_saved_as_a_run_that_repeats(samples, tmp_path, run_tool):
    found = analyse_fishery("tokyo-bay", landings=samples / "matrix" / "landings.csv")
    assert found.growth_rate == pytest.approx(found.landings.growth_rate)
    saved = found.save(tmp_path, no_report=True)
    assert run_tool("rerun", tmp_path / "summary.json", "--no-report").results == saved["results"]


@pytest.mark.parametrize(
    "mistake",
    [
        lambda: analyse_matrix({"a": 1}),
        lambda: analyse_matrix(pd.DataFrame()),
        lambda: analyse_matrix(ENTRIES, 2),
        lambda: analyse_matrix(ENTRIES, start=["a", "b"]),
        lambda: analyse_fishery(analyse_matrix(ENTRIES)),
        lambda: analyse_fishery(landings=[1, 2, 3]),
        lambda: break_even(ENTRIES, "ED"),
    ],
)
def test_mistakes_in_python_are_input_errors(mistake):
    with pytest.raises(InputError):
        mistake()


@pytest.mark.parametrize("name", ["teasel", "whale"])
def test_the_command_agrees_with_popbio(run_tool, shared, name):
    folder = shared / "matrices"
    run = run_tool("matrix", "--matrix", folder / f"{name}.csv", "--no-report")
    eigen = pd.read_csv(folder / "popbio_eigen.csv").query("matrix == @name")
    stages = pd.read_csv(run.out / "stages.csv")
    assert run.results[0]["lambda"] == pytest.approx(eigen["lambda"].iloc[0], abs=1e-10)
    assert stages.stage.tolist() == eigen.stage.tolist()
    assert_allclose(stages.stable_share, eigen.stable_stage, rtol=0, atol=1e-6)
    assert_allclose(stages.reproductive_value, eigen.repro_value, rtol=0, atol=1e-6)
    theirs = pd.read_csv(folder / "popbio_elasticities.csv").query("matrix == @name")
    ours = pd.read_csv(run.out / "elasticities.csv", index_col=0).to_numpy()
    assert_allclose(ours[theirs["to"] - 1, theirs["from"] - 1], theirs.elasticity, atol=1e-6)
    assert ("reducible" in run.warnings) == (name == "whale")


def test_the_preset_answers_the_manager(run_tool):
    run = run_tool(*PRESET)
    (result,) = run.results
    assert result["lambda"] == pytest.approx(0.910169, abs=5e-7)
    assert result["break_even_EL"] == pytest.approx(0.25818, abs=5e-6)
    assert run.summary["settings"]["rates"]["SA"] == 0.472
    assert "discarding by 15%" in run.report
    assert "landing by 41%" in run.report  # 40% falls just short.
    assert "none exists" in run.report
    assert run.warnings == ""
    again = run_tool("matrix", "--matrix", run.out / "matrix.csv", "--no-report")
    assert again.results[0]["lambda"] == pytest.approx(result["lambda"])
    assert again.warnings == ""


def test_set_is_laid_over_a_parameter_file(run_tool, saved):
    rates = saved("[rates]\nED = 0.42732\nEL = 0.9\n", "rates.toml")
    run = run_tool(
        "matrix", "--parameters", rates, "--set", "EL=0.104", "--sd", "ED=0.01", "--no-report"
    )
    assert run.results[0]["lambda"] == pytest.approx(1, abs=1e-5)
    assert run.results[0]["chance_of_decline"] == pytest.approx(0.5, abs=0.02)
    assert run_tool("rerun", run.out / "summary.json", "--no-report").results == run.results


def test_the_sample_landings_hold_their_truth(run_tool, samples):
    (result,) = run_tool(
        *PRESET, "--landings", samples / "matrix" / "landings.csv", "--no-report"
    ).results
    assert result["fitted_Ssum_low"] < 0.00042 < result["fitted_Ssum_high"]
    assert result["lambda_low"] < result["lambda"] < result["lambda_high"] < 1


def test_with_standard_errors_too_the_warning_gives_the_landings_interval(samples):
    landings = samples / "matrix" / "landings.csv"
    alone = analyse_fishery("tokyo-bay", landings=landings)
    both = analyse_fishery("tokyo-bay", landings=landings, sd={"SA": 0.05})
    assert both.uncertainty.interval != pytest.approx(alone.landings.interval, abs=0.01)
    assert "{:.3f} to {:.3f}".format(*alone.landings.interval) in " ".join(both.warnings)


def test_a_transposed_table_is_flagged_and_can_be_turned(run_tool, saved):
    table = saved("young,old\n0,0.25\n2.5,0.5\n")
    assert "--transpose" in run_tool("matrix", "--matrix", table, "--no-report").warnings
    run = run_tool(
        "matrix", "--matrix", table, "--transpose", "--start", "8,2", "--years", 1, "--no-report"
    )
    assert run.warnings == ""
    assert pd.read_csv(run.out / "projection.csv").iloc[1].tolist() == [1, 5, 3, 8]


@pytest.mark.parametrize(
    ("text", "rate"), [("0,0\n0.5,0\n", 0), ("0.8\n", 0.8), ("0,8\n0.5,0\n", 2)]
)
def test_odd_matrices_get_a_report(run_tool, saved, text, rate):
    run = run_tool("matrix", "--matrix", saved(text), "--cv", 0.1, "--draws", 100)
    assert run.results[0]["lambda"] == pytest.approx(rate)


@pytest.mark.parametrize("change", ["SA=0", "ED=0"])
def test_a_rate_of_zero_gets_a_report(run_tool, change):
    (result,) = run_tool(*PRESET, "--set", change).results
    assert result["lambda"] < 0.1
    assert all(value is None or np.isfinite(value) for value in result.values())


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("matrix",), "--preset tokyo-bay"),
        ((*PRESET, "--set", "Ed2=0.5"), "Did you mean 'ED'"),
        ((*PRESET, "--set", "SA=47"), "from 0 to 1"),
        ((*PRESET, "--start", "1,2"), "10 stages"),
        ((*PRESET, "--transpose"), "--matrix"),
        ((*PRESET, "--matrix", __file__), "cannot go with --matrix"),
        ((*PRESET, "--landings", __file__, "--set", "Ssum=0.001"), "fits Ssum"),
    ],
)
def test_options_that_make_no_sense_are_refused(refused, words, message):
    assert message in refused(*words)
