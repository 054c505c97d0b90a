"""Parameter files."""

from dataclasses import dataclass

import pytest

from spatial_shrimp.errors import InputError
from spatial_shrimp.io.parameters import preset_path, read_parameters


@dataclass(frozen=True)
class Growth:
    rate: float
    sizes: tuple[float, ...] = ()

    def __post_init__(self):
        if self.rate < 0:
            raise InputError("rate must be at least 0.")


@dataclass(frozen=True)
class Species:
    name: str
    growth: Growth
    stages: tuple[Growth, ...] = ()
    winter: Growth | None = None


BASE = {"name": "shrimp", "growth": {"rate": 1, "sizes": [1, 2]}}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_partial_file_from_notepad_is_laid_over_its_base(source, encoding):
    content = 'name = "camarón"\r\n[growth]\r\nrate = 0.5\r\n'.encode(encoding)
    species = read_parameters(source("p.toml", content), Species, BASE)
    assert species == Species("camarón", Growth(0.5, (1.0, 2.0)))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("[growth]\nrat = 1", "no parameter 'growth.rat'. Did you mean 'rate'"),
        ("[[stages]]\nrate = 1\nsize = []", "'stages.1.size'. Did you mean 'sizes'"),
        ("[winter]\nrate = 1\nsize = []", "'winter.size'"),
        ("rate = 1", r"belongs under \[growth\]"),
        ("[growth]\nrate = 0,5", "line 2.*decimal point"),
        ('[growth]\nrate = "fast"', "'growth.rate' is 'fast', but should be a valid number"),
        ("[growth]\nrate = true", "should be a number"),
        ("[growth]\nsizes = [1, nan]", "'growth.sizes.2' is nan"),
        ("[growth]\nrate = -1", "rate must be at least 0"),
        ("[winter]\nsizes = []", "'winter.rate' is missing"),
    ],
)
def test_a_fault_names_its_key(source, content, message):
    with pytest.raises(InputError, match=f"p.toml.*{message}"):
        read_parameters(source("p.toml", content), Species, BASE)


def test_a_preset_is_a_name_and_never_a_path():
    assert preset_path("Tokyo_Bay").is_file()
    with pytest.raises(InputError, match="no preset"):
        preset_path("../../pyproject")
