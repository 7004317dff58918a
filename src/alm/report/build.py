"""Draw the sections and write the brief, the page, the workbook and the figure files."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from alm.files import write_text, writing
from alm.report.blocks import Section
from alm.report.brief import render_brief
from alm.report.drawn import DrawnSection, draw
from alm.report.figure_files import write_figures
from alm.report.forks import in_forks
from alm.report.page import render
from alm.report.sections import balance_sheet
from alm.report.style import house_style
from alm.report.workbook import workbook
from alm.result_tables import ResultTables
from alm.studies.names import of_each_study

SECTIONS = [study.section for study in of_each_study("alm.report.sections").values()]


def write_report(results: ResultTables, folder: Path, threads: int = 1) -> list[Path]:
    """Draws in at most `threads` processes. Returns the files written."""
    with _no_collection():
        # With one study, its section is most of the work, so it shares out its own figures too.
        within = threads if len(results.config["studies"]) == 1 else 1
        parts = [partial(_drawn, section, results, within) for section in SECTIONS]
        *drawn, book = in_forks([*parts, partial(workbook, results)], threads)
    sections = [section for section in drawn if section]
    # A study that runs only to serve another does not lead the page.
    lead = next((one for one in sections if one.key in results.config["studies"]), sections[0])
    sections.sort(key=lambda one: one is not lead)
    brief, page, sheets = folder / "brief.html", folder / "report.html", folder / "report.xlsx"
    figures = write_figures(folder / "figures", [one for section in sections for one in section.pictures])
    with writing(sheets) as temporary:
        temporary.write_bytes(book)
    write_text(page, render(results, sections))
    write_text(brief, render_brief(results, lead))
    return [page, sheets, *figures, brief]


def write_brief(results: ResultTables, path: Path) -> Path:
    """The balance sheet's alone, which needs fewer tables than its report."""
    write_text(path, render_brief(results, _drawn(balance_sheet.brief_alone, results)))  # type: ignore[arg-type]
    return path


@contextmanager
def _no_collection() -> Iterator[None]:
    """Figures are many small objects that live to the end, so searching them for garbage is wasted."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _drawn(
    section: Callable[[ResultTables], Section | None], results: ResultTables, threads: int = 1
) -> DrawnSection | None:
    with house_style():
        found = section(results)
        return draw(found, threads) if found else None
