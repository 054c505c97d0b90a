"""How Sphinx builds the manual. `make site` writes it to site/, and needs no network."""

from typing import Any

from spatial_shrimp import __version__
from spatial_shrimp.result import Result

project = html_title = "Spatial Shrimp"
release = __version__
extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx_gallery.gen_gallery",
]
exclude_patterns = ["examples"]
html_theme = "furo"
html_static_path = ["static"]
html_css_files = ["manual.css"]
html_show_copyright = html_copy_source = False
myst_heading_anchors = 3
autodoc_typehints = "none"
autodoc_default_options = {
    "members": True,
    "undoc-members": True,
    "inherited-members": "Result, BaseException",
    "exclude-members": "tool",
    "member-order": "bysource",
}
add_module_names = False
toc_object_entries_show_parents = "hide"
default_role = "code"
# Arguments that share a description would each repeat it.
napoleon_use_param = napoleon_use_rtype = False
# Shell sessions in the manual have no prompt, and some hold placeholders.
suppress_warnings = ["misc.highlighting_failure"]
sphinx_gallery_conf = {
    "examples_dirs": "examples",
    "gallery_dirs": "gallery",
    "filename_pattern": r"\.py$",
    "within_subsection_order": "FileNameSortKey",
    "download_all_examples": False,
    "write_computation_times": False,
    "min_reported_time": 3600,
    "show_signature": False,
    "capture_repr": ("_repr_html_", "__repr__"),
    "ignore_repr_types": "matplotlib",
}
root_doc = "contents"


def setup(app: Any) -> None:
    app.connect("autodoc-process-signature", _signature)


def _signature(app: Any, what: str, name: str, value: Any, *rest: Any) -> tuple[str, None] | None:
    """A result comes from a function, so its constructor is not shown."""
    return ("", None) if what == "class" and issubclass(value, Result) else None
