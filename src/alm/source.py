"""A hash of the code that a module runs, found by following its imports within the package."""

import hashlib
import re
from functools import cache
from pathlib import Path

from alm.shipped_files import PACKAGE
from alm.studies.names import STUDIES

# Every job hashes its code, and patterns find imports many times as fast as a parser does.
_PLAIN_IMPORT = re.compile(r"^ *import (alm[\w.]*)", re.MULTILINE)
_FROM_IMPORT = re.compile(r"^ *from (alm[\w.]*) import (\([^)]*|.*)", re.MULTILINE)
_BY_STUDY = re.compile(r'of_each_study\("(alm[\w.]*)"')
_DATA = ("templates/*.*", "*.csv", "*/*.csv")


@cache
def _file(module: str) -> Path | None:
    if module.split(".")[0] != "alm":
        return None
    path = PACKAGE.joinpath(*module.split(".")[1:])
    return next((file for file in (path / "__init__.py", path.with_suffix(".py")) if file.is_file()), None)


@cache
def _imports(file: Path) -> set[Path]:
    text = file.read_text(encoding="utf-8")
    names = _PLAIN_IMPORT.findall(text)
    for module, listed in _FROM_IMPORT.findall(text):
        names += [module, *(f"{module}.{name}" for name in re.findall(r"\w+", listed))]
    for package in _BY_STUDY.findall(text):
        names += [f"{package}.{study}" for study in STUDIES]
    return {path for path in map(_file, names) if path}


def source_files(module: str) -> list[Path]:
    """The module, what it imports, and the templates and tables beside them."""
    start = _file(module)
    if start is None:
        raise ModuleNotFoundError(module)
    found, waiting = {start}, [start]
    while waiting:
        new = _imports(waiting.pop()) - found
        found |= new
        waiting += new
    folders = {file.parent for file in found} - {PACKAGE}
    return sorted(found | {path for folder in folders for path in _data_files(folder)})


@cache
def _data_files(folder: Path) -> list[Path]:
    return [path for pattern in _DATA for path in folder.glob(pattern)]


@cache
def source_hash(module: str) -> str:
    return hashlib.sha256(b"".join(file.read_bytes() for file in source_files(module))).hexdigest()
