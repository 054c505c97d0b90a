"""A small tool for trying the frame. As a script, it runs and is killed at a chosen rename."""

import os
import signal
import sys
from pathlib import Path

from spatial_shrimp.frame.options import File, Flag, Text
from spatial_shrimp.frame.runner import run
from spatial_shrimp.frame.tool import Group, Output, Tool


def toy(during=lambda job: None):
    def work(job):
        job.output("a.csv").write_text(job["word"])
        if job["both"]:
            job.output("b.gpkg").write_text(job["word"] * 100)
        job.results.append({"word": job["word"], "undefined": float("nan")})
        during(job)

    return Tool(
        name="toy",
        title="Toy",
        group=Group.PLAN,
        help="",
        options=(Text("word", "", "", default="old"), Flag("both", "", ""), File("data", "", "")),
        outputs=(Output("a", "a.csv", "A"), Output("b", "b.gpkg", "B", optional=True)),
        headlines=(),
        run=work,
    )


if __name__ == "__main__":
    renames, replace = iter(range(int(sys.argv[2]), -1, -1)), os.replace

    def dying_replace(*paths):
        if next(renames) == 0:
            os.kill(os.getpid(), signal.SIGKILL)
        replace(*paths)

    os.replace = dying_replace
    run(toy(), {"word": "new"}, Path(sys.argv[1]))
