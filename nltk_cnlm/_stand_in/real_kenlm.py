"""Finds the real kenlm package, even while our module has its name."""

import sys
from functools import cache
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from pathlib import Path
from types import ModuleType

SHIM_FOLDER = str(Path(__file__).resolve().parent.parent / "_shim")


@cache
def real_kenlm() -> ModuleType | None:
    current = sys.modules.get("kenlm")
    if "kenlm" in sys.modules and (current is None or not hasattr(current, "install")):
        return current
    # The shim may be that of another copy of this package, such as a checkout.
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
        # The extension files itself under the name as it loads.
        if current is not None:
            sys.modules["kenlm"] = current
        elif len(folders) < len(sys.path):
            sys.modules.pop("kenlm", None)
    return module
