"""The schema of a collection and `gridtool validate` take and refuse the same files."""

import json
import os
import re
import subprocess
import tomllib
from pathlib import Path

import jsonschema
import pytest

SPEC = Path(__file__).parents[1]
SCHEMA = jsonschema.Draft202012Validator(json.loads((SPEC / "collection.schema.json").read_text()))
START = 'partongrid_collection = 1\n[[dataset]]\nname = "a"\ngrids = "toy-nlo.pgrid"\n'
DATA = 'data = { file = "toy-data.yaml" }\n'


@pytest.mark.parametrize(
    ("text", "is_valid"),
    [
        ((SPEC.parent / "testdata/toy-collection.toml").read_text(), True),
        (
            START
            + 'expression = "2*a"\nlabel = "x"\nunit = "pb"\norders = ["lo", "as1a2"]\nbins = "2-"',
            True,
        ),
        (
            START
            + 'cuts = [{ observable = 1, min = 200 }]\nsets.a = ["*", "*2"]\ncorrections = "none"',
            True,
        ),
        (
            START
            + 'data = { file = ["toy-data.yaml"], column = 1, factor = 1e-3, doi = "10.0/a" }\nignore = "l*"',
            True,
        ),
        (START.replace("= 1", "= 2"), False),
        (START.replace('name = "a"\n', ""), False),
        (START.replace('"toy-nlo.pgrid"', "[]"), False),
        ("partongrid_collection = 1\ndataset = []", False),
        (START + "cut = []", False),
        (START + "cuts = [{ observable = 1 }]", False),
        (START + "data = { table = 1 }", False),
        (START + DATA.replace(" }", ', values = "sum" }'), False),
        (START + DATA + 'shared = ["lumi"]', False),
        (START + 'sets.a = ["*", "../ToyProton"]', False),
    ],
)
def test_both_agree(tmp_path, text, is_valid):
    for name in ("toy-nlo.pgrid", "toy-data.yaml"):
        (tmp_path / name).symlink_to(SPEC.parent / "testdata" / name)
    (tmp_path / "a.toml").write_text(text)
    run = subprocess.run(
        [os.environ["GRIDTOOL"], "validate", tmp_path / "a.toml"], capture_output=True, check=False
    )
    assert (SCHEMA.is_valid(tomllib.loads(text)), run.returncode) == (is_valid, 1 - is_valid), run


def test_the_page_names_every_key_and_its_example_is_valid():
    page = (SPEC / "collection.md").read_text()
    SCHEMA.validate(tomllib.loads(re.search(r"```toml\n(.*?)```", page, re.DOTALL)[1]))
    for part in ("dataset", "data"):
        assert all(f"`{key}`" in page for key in SCHEMA.schema["$defs"][part]["properties"])
