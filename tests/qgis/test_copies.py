"""The copies of a run's layers never harm what is already in the results folder."""

from unittest.mock import Mock

import pytest

from qgis_plugin.engine.copies import Copies, plain_name
from qgis_plugin.engine.run import read_summary, run_tool


def keep(copies, text):
    return copies.keep("Sites.gpkg", lambda path: path.write_text(text))


def test_an_edited_copy_is_left_alone(tmp_path):
    with Copies(tmp_path) as copies:
        first = keep(copies, "layer")
        assert keep(copies, "layer") == first
        first.write_text("edited by the user")
        second = keep(copies, "layer")
    assert (first.read_text(), second.read_text()) == ("edited by the user", "layer")


def test_a_failed_run_takes_away_only_what_it_added(tmp_path):
    with Copies(tmp_path) as copies:
        earlier = keep(copies, "earlier")
    with pytest.raises(ZeroDivisionError), Copies(tmp_path) as copies:
        keep(copies, "earlier"), keep(copies, "new"), 1 / 0
    assert list(tmp_path.glob("*/*")) == [earlier.parent]
    assert earlier.read_text() == "earlier"


@pytest.mark.parametrize(
    ("name", "plain"),
    [
        ("Côte sud (2024)", "Côte sud (2024)"),
        ("../../up", "up"),
        ("NUL", "layer NUL"),
        ("gpkg_contents", "layer gpkg_contents"),
        ("***", "layer"),
        ("蝦" * 200, "蝦" * 60),
    ],
)
def test_any_layer_name_makes_a_file_name(name, plain):
    assert plain_name(name) == plain


def test_a_cancel_that_comes_after_the_results_are_saved_keeps_them(tmp_path):
    engine, summary = tmp_path / "python", tmp_path / "summary.json"
    engine.write_text(
        f"""#!/bin/sh\necho '{{"tool": "bed", "files": {{}}}}' > {summary}; sleep 60"""
    )
    engine.chmod(0o755)
    feedback = Mock(isCanceled=lambda: bool(read_summary(tmp_path)))
    assert run_tool(engine, {"name": "bed"}, [], tmp_path, feedback)["tool"] == "bed"
