"""Every public name says what it takes, and its examples run."""

import doctest
import inspect
import re

import pytest

import fekcal
import fekcal.lab
import fekcal.model


def public_names():
    for module in (fekcal, fekcal.model, fekcal.lab):
        for name in module.__all__:
            item = getattr(module, name)
            if getattr(item, "__module__", "").startswith("fekcal"):
                yield name, item
                members = vars(item).items() if inspect.isclass(item) else ()
                yield from ((f"{name}.{key}", each) for key, each in members if key[0] != "_" and is_member(each))


def is_member(item):
    return inspect.isfunction(item) or isinstance(item, property)


PUBLIC = dict(public_names())


@pytest.mark.parametrize("name", PUBLIC)
def test_a_docstring_names_every_parameter_and_its_examples_run(name):
    item = PUBLIC[name]
    assert item.__doc__
    is_called = callable(item) and not (inspect.isclass(item) and issubclass(item, Exception))
    parameters = [each for each in inspect.signature(item).parameters if each[0] != "_"] if is_called else []
    named = {*re.findall(r"`(\w+)`", item.__doc__), *re.findall(r"(\w+)(?=(?:, \w+)*: )", item.__doc__), "self"}
    assert [each for each in parameters if each not in named] == []
    examples = doctest.DocTestParser().get_doctest(item.__doc__, {name: item}, name, None, None)
    assert doctest.DocTestRunner().run(examples).failed == 0
