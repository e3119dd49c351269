"""The checks on real speech get the tests' fixtures here, and the option --data."""

from pathlib import Path

import pytest

pytest_plugins = ["tests.conftest"]


def pytest_addoption(parser):
    parser.addoption("--data", type=Path, help="the folder that holds dev/")


@pytest.fixture(scope="session")
def dev(pytestconfig):
    """Return the folder of the development sets, or skip the test if none was given."""
    return pytestconfig.getoption("data", skip=True).resolve() / "dev"
