"""The layering that docs/architecture.md describes, and on which reruns depend."""

import ast
import re

import pytest

from alm.shipped_files import PACKAGE
from alm.source import source_files
from alm.studies.tables import CONTENTS

STAGES = sorted(path.stem for path in (PACKAGE / "stages").glob("[a-z]*.py"))
STUDIES = {"balance_sheet", "fund", "pension", "solvency"}


def imported_by(*modules):
    return {path.relative_to(PACKAGE) for module in modules for path in source_files(module)}


def packages(paths):
    return {path.parts[0] for path in paths}


@pytest.mark.parametrize("stage", STAGES)
def test_a_stage_imports_one_study_and_no_other_stage(stage):
    assert "\ndef run(task: Task[" in (PACKAGE / "stages" / f"{stage}.py").read_text(encoding="utf-8")
    paths = imported_by(f"alm.stages.{stage}")
    assert len(packages(paths) & {*STUDIES, "report"}) <= 1
    assert {path.stem for path in paths if path.parent.name == "stages"} == {stage}
    assert "config/root.py" not in map(str, paths)


@pytest.mark.parametrize("package", ["markets", "mortality", *sorted(STUDIES), "report"])
def test_a_library_knows_nothing_of_the_workflow_or_of_another_study(package):
    names = (path.relative_to(PACKAGE.parent).with_suffix("") for path in (PACKAGE / package).rglob("*.py"))
    found = packages(imported_by(*(".".join(name.parts) for name in names)))
    assert found & {*STUDIES, "report", "config", "workflow", "stages", "cli"} <= {package}


def test_the_code_hash_follows_every_import_that_a_parser_finds():
    for file in PACKAGE.rglob("*.py"):
        module = ".".join(file.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__")
        followed = set(source_files(module))
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                package = getattr(node, "module", "")
                for name in (package, *(f"{package}.{alias.name}".lstrip(".") for alias in node.names)):
                    path = PACKAGE.parent / f"{name.replace('.', '/')}.py"
                    assert path in followed or not path.is_file(), (file, name)


def test_the_workbook_describes_every_table_that_a_stage_writes():
    code = "".join(path.read_text(encoding="utf-8") for path in (PACKAGE / "stages").rglob("*.py"))
    written = set(re.findall(r'write_table\(\s*"(\w+)"', code))
    assert "strategies" in written
    assert written <= {name for tables in CONTENTS.values() for name in tables}
