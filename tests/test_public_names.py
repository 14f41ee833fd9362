"""Every public function says what it takes, what it gives and what it raises."""

import inspect
import re

import pytest

import skipline

PUBLIC = {name: getattr(skipline, name) for name in skipline.__all__}


@pytest.mark.parametrize("name", [name for name, thing in PUBLIC.items() if inspect.isfunction(thing)])
def test_a_function_documents_its_arguments_result_and_errors(name):
    arguments, _, rest = inspect.getdoc(PUBLIC[name]).partition("\nReturns:\n")
    described = re.findall(r"^    \**(\w+):", arguments, re.MULTILINE)
    assert sorted(described) == sorted(inspect.signature(PUBLIC[name]).parameters)
    assert "\nRaises:\n" in rest


def test_a_class_has_a_docstring_of_its_own():
    classes = {name: thing for name, thing in PUBLIC.items() if inspect.isclass(thing)}
    assert [name for name, one in classes.items() if (one.__doc__ or f"{name}(").startswith(f"{name}(")] == []
