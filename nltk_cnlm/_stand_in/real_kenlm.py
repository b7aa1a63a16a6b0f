"""Finds the real kenlm package, even while our module has its name."""

import sys
from functools import cache
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from pathlib import Path
from types import ModuleType

# With this folder first on sys.path, `import kenlm` gives our module.
SHIM_FOLDER = str(Path(__file__).resolve().parent.parent / "_shim")


@cache
def real_kenlm() -> ModuleType | None:
    """Returns the real kenlm module, or None if it cannot be imported.

    If our module stands in for it, a later ``import kenlm`` still gives ours.
    """
    current = sys.modules.get("kenlm")
    # Of the two modules, only ours has `install`.
    if "kenlm" in sys.modules and (current is None or not hasattr(current, "install")):
        return current
    # Search sys.path without any shim folder, even that of another copy of this package, such as a checkout.
    folders = [entry for entry in sys.path if Path(entry).parts[-2:] != Path(SHIM_FOLDER).parts[-2:]]
    spec = PathFinder.find_spec("kenlm", folders)
    if spec is None or spec.loader is None or spec.origin is None:
        return None
    try:
        module = module_from_spec(spec)
        spec.loader.exec_module(module)
    except ImportError:
        return None
    finally:
        # Loading the real extension sets sys.modules["kenlm"]. Undo that wherever our module should have the name.
        if current is not None:
            sys.modules["kenlm"] = current
        elif len(folders) < len(sys.path):
            sys.modules.pop("kenlm", None)
    return module
