"""Field tables in the units and spellings that people use."""

import pytest

from spatial_shrimp.errors import InputError
from spatial_shrimp.io.source import Source
from spatial_shrimp.io.tables.read import read_table
from spatial_shrimp.nursery.read.field import read_recaptures, read_survey
from spatial_shrimp.nursery.read.records import Records, pond_records
from spatial_shrimp.nursery.read.tables import read_lengths

AT_LARGE = "Heron,2011-04-12,2011-04-26"


@pytest.fixture
def warned():
    return []


@pytest.fixture
def saved(tmp_path, warned):
    def save(*lines):
        path = tmp_path / "field.csv"
        path.write_text("\n".join(lines) + "\n", encoding="utf-8")
        return Source(path, warn=warned.append)

    return save


@pytest.mark.parametrize(
    "names",
    [
        "tagged_cm,recaptured_cm",
        "Tag length (cm),Recapture length (cm)",
        "tag_length,recapture_length\n,,,cm,cm",
    ],
)
def test_recaptures_in_centimetres_become_millimetres(saved, names):
    rows = f"{AT_LARGE},3.2,4.8", f"{AT_LARGE},3.4,4.9"
    found = read_recaptures(saved(f"pond,tagged,recaptured,{names}", *rows))
    assert found[["tagged_mm", "recaptured_mm"]].to_numpy().tolist() == [[32, 48], [34, 49]]


@pytest.mark.parametrize(
    ("lengths", "warning"), [("3.2,4.8", "If they are in cm"), ("32,999", "5 mm a day in row 2")]
)
def test_unlikely_lengths_draw_a_warning(saved, warned, lengths, warning):
    names = "pond,tagged,recaptured,tag_length,recapture_length"
    read_recaptures(saved(names, f"{AT_LARGE},{lengths}"))
    assert len(warned) == 1 and warning in warned[0]


def test_a_surveys_lengths_take_their_unit_from_a_row_of_units(saved):
    found = read_lengths(saved("date,length", ",cm", "2011-04-05,3.2", "2011-04-06,4"))
    assert found["length_mm"].tolist() == [32, 40]


def test_a_column_that_may_count_the_shrimp_of_each_length_is_warned_of(saved, warned):
    read_lengths(saved("date,length,station", "2011-04-05,32,7"))
    assert not warned
    read_lengths(saved("date,length,No.", "2011-04-05,32,7"))
    assert len(warned) == 1 and "'No.'" in warned[0]


def test_loggers_may_be_in_fahrenheit_and_feet(saved):
    rows = "Heron,2011-04-12 01:00,77,0.4", "Heron,2011-04-12 02:00,86,0.3"
    table = read_table(saved("pond,time,Water temperature (°F),Depth (ft)", *rows))
    heron = pond_records(table, Records(), 0.1, None)["Heron"]
    assert heron.water.series.tolist() == pytest.approx([25, 30])
    assert heron.flooding.series.tolist() == [1, 0]


def test_a_logged_column_that_is_not_used_draws_a_warning(saved, warned):
    table = read_table(saved("pond,time,temp,depth_m", "Heron,2011-04-12 01:00,27,0.4"))
    assert pond_records(table, Records(), 0.1, None)["Heron"].water is None
    assert "The column 'temp' of field.csv was not used" in warned[0]


def test_months_by_name(saved):
    rows = "year,month,index", "2011,Jan.,1", "2011,Sept,2"
    assert read_survey(saved(*rows))["month"].tolist() == [1, 9]
    with pytest.raises(InputError, match=r"row 4.*'Mai' is not the name of a month"):
        read_survey(saved(*rows, "2011,Mai,3"))
