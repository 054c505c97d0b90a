"""The plugin's set-up runs these, so a step that fails would leave a user with no engine."""

import subprocess
import sys

import pytest


@pytest.mark.parametrize("lane", ["0", "1"])
def test_each_lane_of_the_warm_up_runs_from_any_folder(lane, tmp_path):
    words = [sys.executable, "-m", "spatial_shrimp.warm_up", lane]
    done = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert not list(tmp_path.iterdir())
