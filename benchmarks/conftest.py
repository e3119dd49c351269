"""The tests' fixtures, and the place of the data."""

from pathlib import Path

import pytest

pytest_plugins = ["tests.conftest"]


def pytest_addoption(parser):
    parser.addoption("--data", type=Path, help="the folder that holds dev/")


@pytest.fixture(scope="session")
def dev(pytestconfig):
    return pytestconfig.getoption("data", skip=True).resolve() / "dev"
