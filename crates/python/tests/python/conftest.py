import pytest

import partongrid
from support import DATA


@pytest.fixture
def nlo():
    return partongrid.read(DATA / "toy-nlo.pgrid")


@pytest.fixture
def worked():
    """The worked example of the specification."""
    return partongrid.read(DATA / "worked-example.pgrid")
