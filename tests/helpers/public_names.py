"""Lists the package's public classes, functions and methods."""

import inspect
from functools import cached_property
from importlib import import_module

MODULES = ("nltk_cnlm", "nltk_cnlm.kenlm", "nltk_cnlm.flashlight")


def is_property(member):
    return isinstance(member, property | cached_property)


def members_of(owner):
    """Returns the public methods and properties that a class has from this package, by name."""
    found = {}
    for base in reversed(owner.__mro__):
        if base.__module__.startswith("nltk_cnlm"):
            found |= {name: member for name, member in vars(base).items() if not name.startswith("_")}
    found = {name: getattr(member, "__func__", member) for name, member in found.items()}
    return {name: member for name, member in found.items() if inspect.isfunction(member) or _is_other(member)}


def _is_other(member):
    return is_property(member) or isinstance(member, type(str.split))


def public_names(module_name):
    """Yields the name and the object of everything public in a module, and for a member also its class.

    A member that several classes share comes once, with the first of them.
    """
    module, seen = import_module(module_name), set()
    for name in sorted(module.__all__, key=lambda name: name != "Model"):  # Model comes before its older name.
        yield name, (thing := getattr(module, name)), None
        for member_name, member in members_of(thing).items() if inspect.isclass(thing) else ():
            if member not in seen:
                seen.add(member)
                yield f"{name}.{member_name}", member, thing
