"""Programs that were written against a release keep working."""

import inspect
import pkgutil
import re
import subprocess
import sys
from importlib.util import find_spec
from inspect import Parameter
from pathlib import Path

import pytest

LISTING = Path(__file__).parents[1] / "data/released_names.txt"
NEED_TORCH = tuple(f"models.neural.{name}" for name in ("batches", "export", "fitting", "network"))
POSITIONAL = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)


def released_names():
    """Return each name with its parameters, which are None for what is not called."""
    names = {}
    for line in LISTING.read_text("utf-8").splitlines():
        if not line.startswith("#"):
            name, parameters = re.fullmatch(r"([^(]+)(?:\((.*)\))?", line).groups()
            names[name] = None if parameters is None else parameters.replace(",", " ").split()
    return names


def check_signature(function, released_parameters):
    """Raise TypeError unless each call that the released parameters allowed still binds alike."""
    signature = inspect.signature(function)
    positional, keyword_only, required = [], [], []
    group = positional
    for parameter in released_parameters:
        if parameter.startswith("*"):
            group = keyword_only
            continue
        group.append(parameter.removesuffix("="))
        if not parameter.endswith("="):
            required.append(parameter)
    current = [name for name, value in signature.parameters.items() if value.kind in POSITIONAL]
    if current[: len(positional)] != positional:
        raise TypeError(f"its parameters are now {current}")
    signature.bind(*positional, **dict.fromkeys(keyword_only))
    signature.bind(**dict.fromkeys(required))


def find_breaks(names):
    breaks = []
    for name, parameters in names.items():
        try:
            value = pkgutil.resolve_name(name if ":" in name else f"{name}:")
            if parameters is not None:
                check_signature(value, parameters)
        except (ImportError, AttributeError, TypeError) as error:
            breaks.append(f"{name}: {error}")
    return breaks


def test_every_released_name_works_by_its_old_path_with_its_old_arguments():
    names = released_names()
    without_torch = {name: names[name] for name in names if not name.startswith(NEED_TORCH)}
    assert len(without_torch) > 1000
    assert find_breaks(without_torch) == []


@pytest.mark.skipif(not find_spec("torch"), reason="training needs the extra 'neural'")
def test_the_released_names_of_the_networks_training_work_too():
    names = released_names()
    assert find_breaks({name: names[name] for name in names if name.startswith(NEED_TORCH)}) == []


@pytest.mark.parametrize(
    "released", [["text", "limit"], ["size", "text"], ["text="], ["text", "*", "gone="]]
)
def test_a_changed_signature_is_noticed(released):
    with pytest.raises(TypeError):
        check_signature(lambda text, size=0: None, released)


def test_a_program_may_import_one_package_alone_and_gets_the_same_objects():
    script = """
import sys
from audio.signal import *
import audio.samples
assert RATE is audio.samples.SAMPLE_RATE and "models" not in sys.modules
sys.modules["num2words"] = None
try:
    import models.neural.batches
except ModuleNotFoundError as error:
    sys.exit(error.name != "num2words")
sys.exit("an extra that is missing did not fail the import")
"""
    subprocess.run([sys.executable, "-c", script], cwd=LISTING.parents[2], check=True)
