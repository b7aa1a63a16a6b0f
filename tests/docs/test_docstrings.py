"""Checks that everything public is documented in full, and that the types which it returns can be imported."""

import ast
import inspect
import re
import typing
from importlib import import_module

import numpy as np
import pytest
from public_names import MODULES, is_property, public_names
from support import ROOT, need_module

import nltk_cnlm
from nltk_cnlm import _core

STUB = {
    node.name: node
    for node in ast.parse((ROOT / "nltk_cnlm/_core.pyi").read_text("utf-8")).body
    if hasattr(node, "name")
}
# Only the package makes these, or they take no arguments of their own.
NO_CONSTRUCTOR = {"Document", "Explanation", "FormatError", "LanguageModel", "Match", "Matches", "MixedLanguageModel"}
NO_CONSTRUCTOR |= {"Segment", "Sentences", "State"}


@pytest.fixture(params=MODULES)
def module(request):
    if request.param.endswith("flashlight"):
        need_module("flashlight")
    return request.param


def result_of(thing):
    function = (getattr(thing, "fget", None) or thing.func) if is_property(thing) else thing
    names = {"np": np, "NDArray": np.typing.NDArray}
    return typing.get_type_hints(function, localns=names)["return"] if inspect.isfunction(function) else None


def test_a_docstring_has_the_arguments_the_result_and_an_example(module):
    for name, thing, _ in public_names(module):
        assert (docstring := inspect.cleandoc(thing.__doc__ or "")), name
        if is_property(thing) or result_of(thing) is typing.NoReturn:
            continue
        assert "Examples:\n    >>> " in docstring, name
        assert result_of(thing) in (None, type(None)) or re.search("^(Returns|Yields):", docstring, re.MULTILINE), name
        if name not in NO_CONSTRUCTOR:
            arguments = thing.__annotations__ if typing.is_typeddict(thing) else inspect.signature(thing).parameters
            assert set(arguments) - {"self", "cls"} <= set(re.findall(r"^    \**(\w+):", docstring, re.MULTILINE)), name


def types_within(annotation):
    yield typing.get_origin(annotation) or annotation
    if np.ndarray not in (annotation, typing.get_origin(annotation)) and "NDArray" not in repr(annotation):
        for argument in typing.get_args(annotation):
            yield from types_within(argument)


def test_a_result_is_of_types_that_can_be_imported(module):
    public = [getattr(home, name) for home in (nltk_cnlm, import_module(module)) for name in home.__all__]
    for name, thing, _ in public_names(module):
        is_record = typing.is_typeddict(thing) or hasattr(thing, "_fields")
        for annotation in typing.get_type_hints(thing).values() if is_record else [result_of(thing)]:
            for each in types_within(annotation):
                assert each is not typing.Any, name
                assert each in public or not getattr(each, "__module__", "").startswith("nltk_cnlm"), (name, each)


@pytest.mark.parametrize("name", ["Decoder", "DocumentCalls", "FormatError", "State"])
def test_an_editor_and_help_show_the_same_for_the_core(name):
    methods = [node for node in STUB[name].body if isinstance(node, ast.FunctionDef) and node.name[0] != "_"]
    pairs = [(node, getattr(getattr(_core, name), node.name)) for node in methods]
    for node, thing in pairs or [(STUB[name], getattr(_core, name))]:
        assert inspect.getdoc(thing) == ast.get_docstring(node), "run tests/docs/refresh.py, and install again"
