"""The folders are floors: each may use those below it, and docs/architecture.md lists them from the bottom up."""

import ast
import graphlib
import re

import pytest
from support import ROOT, TOY, cnlm, cnlm_error, fitted

from nltk_cnlm import CNLanguageModel, FormatError
from nltk_cnlm._methods.registry import METHODS

PACKAGE = ROOT / "nltk_cnlm"

SYSTEM_MODULES = {
    "ctypes",
    "fcntl",
    "grp",
    "mmap",
    "posix",
    "psutil",
    "pwd",
    "resource",
    "select",
    "selectors",
    "signal",
}
# All else in `os` counts as a system call. These names only handle strings, or do no more than pathlib and random do.
ORDINARY_IN_OS = {"PathLike", "environ", "fsdecode", "fsencode", "fspath", "get_exec_path", "path", "pathsep", "sep"}
ORDINARY_IN_OS |= {"stat", "stat_result", "urandom"}
SYSTEM_CALLS_OF_SHUTIL_AND_PATHLIB = {"chmod", "chown", "copymode", "copystat", "disk_usage", "lchmod"}


def listed(top):
    page = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    return [name.removesuffix(".py") for name in re.findall(rf"^\| `{top}/([\w.]+)` \|", page, re.MULTILINE)]


def imports_of(path):
    """The package's modules that a file imports, at its top or later."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            for candidate in (base, *(base / alias.name for alias in node.names)):
                if candidate.with_suffix(".py").exists():
                    yield candidate.with_suffix(".py")
            if base.is_dir() and base not in path.parents:
                yield base / "__init__.py"


def system_calls_in(source):
    """Yields the line and the name of each use of the operating system that belongs in _util/system.py."""
    for node in ast.walk(ast.parse(source)):
        names = []
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and not node.level:
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        elif isinstance(node, ast.Attribute):
            names = [f"{getattr(node.value, 'id', '')}.{node.attr}"]
        elif isinstance(node, ast.Constant) and re.match(r"/(proc|sys)\b|(proc|sys)/", str(node.value)):
            yield node.lineno, node.value
        for name in names:
            module, _, member = name.partition(".")
            if (
                (module in SYSTEM_MODULES and not isinstance(node, ast.Attribute))
                or (module == "os" and member and member not in ORDINARY_IN_OS)
                or member in SYSTEM_CALLS_OF_SHUTIL_AND_PATHLIB
            ):
                yield node.lineno, name


def test_the_core_includes_only_downwards():
    floors = listed("csrc")
    assert set(floors) == {folder.name for folder in (ROOT / "csrc").iterdir()}
    for number, floor in enumerate(floors):
        for path in (ROOT / "csrc" / floor).rglob("*.*"):
            used = set(re.findall(r'#(?:include|define CNLM_KERNEL) "(\w+)/', path.read_text("utf-8")))
            assert used <= set(floors[: number + 1]), path


def test_every_header_opens_with_what_it_is_for():
    for path in (*ROOT.glob("csrc/**/*.hpp"), *ROOT.glob("csrc/**/*.inl")):
        assert path.read_text("utf-8").startswith("// "), path


def test_the_scorers_interface_knows_nothing_of_the_index():
    for path in (ROOT / "csrc" / "scoring").iterdir():
        assert '#include "index/' not in path.read_text("utf-8"), path


def test_the_package_imports_only_downwards_and_in_no_circle():
    floors = listed("nltk_cnlm")
    assert set(floors) == {folder.parent.name for folder in PACKAGE.glob("*/__init__.py")} | {"flashlight", "kenlm"}
    graph = {path: set(imports_of(path)) for path in PACKAGE.rglob("*.py")}
    graphlib.TopologicalSorter(graph).prepare()

    def floor_of(path):
        return floors.index(path.relative_to(PACKAGE).parts[0].removesuffix(".py"))

    for path, imported in graph.items():
        if path.parent.name in floors or (path.parent == PACKAGE and path.stem in floors):
            assert all(floor_of(each) <= floor_of(path) for each in imported), path


def test_one_module_holds_the_system_calls():
    strays = [
        f"{path.relative_to(ROOT)}:{line}: {name}"
        for path in sorted(PACKAGE.rglob("*.py"))
        if path != PACKAGE / "_util" / "system.py"
        for line, name in system_calls_in(path.read_text("utf-8"))
    ]
    assert not strays, "\n".join(["call these through nltk_cnlm/_util/system.py:", *strays])


@pytest.mark.parametrize(
    "source",
    [
        "import fcntl",
        "from signal import SIGINT",
        "from os import dup",
        "os.getpid()",
        "Path(a).chmod(0)",
        "a / 'proc/1'",
    ],
)
def test_a_stray_system_call_is_noticed(source):
    assert list(system_calls_in(source))


def test_what_a_kenlm_file_cannot_do_is_one_line(tmp_path):
    fitted(TOY, 2).export_arpa(tmp_path / "m.arpa.gz")
    assert "holds no text" in cnlm_error("convert", "m.arpa.gz", "out", "--layout", "compact", cwd=tmp_path)
    with pytest.raises(FormatError, match="KenLMLanguageModel"):
        CNLanguageModel.load(tmp_path / "m.arpa.gz")


def test_help_lists_each_methods_own_options():
    groups = re.split(r"^--method (\w+):", cnlm("train", "--help").stdout, flags=re.MULTILINE)
    shown = dict(zip(groups[1::2], groups[2::2], strict=True))
    for name, method in METHODS.items():
        flags = re.findall(r"^  --([\w-]+)", shown[name], re.MULTILINE)
        assert flags == [option.name.replace("_", "-") for option in method.options]
    assert "--prior [SHAPE,RATE]" in shown["gibbs"]
    assert "--backoff {learned,ngram,limited,full}" in shown["skipgram"]
