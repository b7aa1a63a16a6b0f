#!/usr/bin/env python3
"""Build lmplz, build_binary, filter and query from kenlm's PyPI source into build/kenlm/bin.

Needs Boost: on Debian, libboost-{program-options,system,thread,test}-dev.
"""

import argparse
import os
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
from pathlib import Path

TARGET = Path(__file__).resolve().parent.parent / "build" / "kenlm" / "bin"
PROGRAMS = ["lmplz", "build_binary", "filter", "query"]
# kenlm's own recipe for the module does not find virtual environments.
PROJECT = """
cmake_minimum_required(VERSION 3.18)
project(peer C CXX)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
add_subdirectory(kenlm-0.3.0)
find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
Python_add_library(module MODULE kenlm-0.3.0/python/kenlm.cpp kenlm-0.3.0/python/score_sentence.cc)
target_include_directories(module PRIVATE kenlm-0.3.0)
target_link_libraries(module PRIVATE kenlm)
"""


def run(*command: object) -> None:
    done = subprocess.run([str(part) for part in command], capture_output=True, text=True)
    if done.returncode != 0:
        sys.exit(f"{done.stdout[-3000:]}{done.stderr[-3000:]}\n{command[0]} failed. {__doc__.splitlines()[-1]}")


def build(folder: Path, for_tests: bool) -> None:
    pip = [sys.executable, "-m", "pip"]
    run(*pip, "install", "cmake")
    run(*pip, "download", "--no-deps", "--no-binary", "kenlm", "--dest", folder, "kenlm==0.3.0")
    with tarfile.open(folder / "kenlm-0.3.0.tar.gz") as archive:
        archive.extractall(folder, **({"filter": "data"} if hasattr(tarfile, "data_filter") else {}))
    (folder / "CMakeLists.txt").write_text(PROJECT)

    cmake, out = Path(sysconfig.get_path("scripts"), "cmake"), folder / "out"
    settings = ["KENLM_MAX_ORDER=10", "CMAKE_POLICY_VERSION_MINIMUM=3.5", f"Python_EXECUTABLE={sys.executable}"]
    settings.append("CMAKE_CXX_FLAGS=-DNDEBUG" if for_tests else "CMAKE_BUILD_TYPE=Release")
    settings.append("CMAKE_CXX_FLAGS_RELEASE=" + ("-O0" if for_tests else "-O3 -DNDEBUG"))
    run(cmake, "-S", folder, "-B", out, *(f"-D{setting}" for setting in settings))
    run(cmake, "--build", out, "--parallel", os.cpu_count(), "--target", *PROGRAMS, *(["module"] if for_tests else []))

    TARGET.mkdir(parents=True, exist_ok=True)
    for program in PROGRAMS:
        shutil.copy(next(path for path in out.rglob(program) if path.is_file()), TARGET)
    if for_tests:
        shutil.copy(out / "module.so", Path(sysconfig.get_path("platlib"), "kenlm.so"))
    else:
        (TARGET / "optimized").touch()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--for-tests",
        action="store_true",
        help="build quickly, without optimisation, and put the kenlm module into this environment too",
    )
    for_tests = parser.parse_args().for_tests
    if for_tests or not all((TARGET / name).exists() for name in ("optimized", *PROGRAMS)):
        (TARGET / "optimized").unlink(missing_ok=True)
        with tempfile.TemporaryDirectory() as folder:
            build(Path(folder), for_tests)
