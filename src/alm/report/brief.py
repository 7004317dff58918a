"""The brief: one study's answer on two A4 pages, with the warnings first and the assumptions last."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import count

from alm.data.words import ONLY_TOTALS
from alm.report.blocks import Notes, Text
from alm.report.drawn import Cells, Drawn, DrawnSection, Picture
from alm.report.page import fill
from alm.report.paper import WIDTH, Part, Title, column_shares, pages_of
from alm.report.results import Results

_MOST_ROWS, _MOST_COLUMNS, _LONGEST_CELL, _LONGEST_NOTE = 16, 14, 120, 500
_FEW_NOTES = 6
_INVENTED = "illustrative"  # the word by which every note labels a figure that is not the fund's own
_HOW_TO_SET = re.compile(r"(?<=\.) (Set|Give) [a-z_]+\.[a-z_].*")  # for the analyst, who has the report


def render_brief(results: Results, study: DrawnSection) -> str:
    for scale, parts in _attempts(results, study):
        if len(pages := pages_of(parts, scale)) <= 2:
            break
    shares = partial(column_shares, width=WIDTH / scale)
    return fill("brief.html", results, pages=pages, scale=scale, column_shares=shares)


def _attempts(results: Results, study: DrawnSection) -> Iterator[tuple[float, list[Part]]]:
    """From the fullest. The type shrinks, then assumptions and figures give way, and warnings last."""
    warnings, assumed = (_notes(results, study, kind) for kind in ("warning", "assumption"))
    assumed = [*study.terms, *(_HOW_TO_SET.sub("", text) for text in assumed), *study.last_terms]
    invented = [text for text in assumed if _INVENTED in text][:_FEW_NOTES]
    assumed = [text for text in assumed if text not in invented]
    full = [*map(_shortened, study.brief)]
    plain: list[Drawn] = [part for part in full if not isinstance(part, Picture)]

    def parts(body: list[Drawn], warned: int, listed: int) -> list[Part]:
        first = _list("Warnings", "warning", warnings[:warned], len(warnings))
        first += _list("Illustrative figures", "warning", invented, len(invented))
        last = _list("What was assumed", "assumption", assumed[:listed], len(assumed))
        return [Title(study.title, study.summary), *first, *body, *last]

    warned, listed = min(len(warnings), 40), min(len(assumed), 40)
    for scale in (1.1, 1.05, 1, 0.95, 0.9):
        yield scale, parts(full, warned, listed)
    for body in (full, plain):
        for fewer in range(listed, min(listed, _FEW_NOTES) - 1, -1):
            yield 0.85, parts(body, warned, fewer)
    for fewer in range(warned, _FEW_NOTES, -1):
        yield 0.85, parts(plain, fewer, _FEW_NOTES)
    for step in count():
        yield round(0.85 * 0.96**step, 3), parts(plain, _FEW_NOTES, _FEW_NOTES)


def _notes(results: Results, study: DrawnSection, kind: str) -> list[str]:
    """The study's own, in which leftovers of an example come first, and then those of what it rests on."""
    if not results.has("notes"):
        return []
    rows = results.table("notes", kind=kind)
    rows = rows[~rows["text"].str.endswith(ONLY_TOTALS)]
    alone = results.config["studies"] == [study.key]
    topics = dict.fromkeys([study.key, *study.rests_on, *(rows["topic"] if alone else ())])
    texts = [text.replace("`", "") for topic in topics for text in rows[rows["topic"] == topic]["text"]]
    # A long sweep can warn at every point, and must not crowd out the case itself.
    return sorted(texts, key=lambda text: text.startswith("At ") and "=" in text.partition(": ")[0])


def _list(title: str, kind: str, texts: list[str], of: int) -> list[Notes]:
    shown = [text if _INVENTED in text else _cut(text, _LONGEST_NOTE) for text in texts]
    if left := of - len(texts):
        title += f" ({len(texts)} of {of:,}: the report has the other{'s' * (left > 1)})"
    return [Notes(title, kind, shown)] if shown else []


def _cut(text: str, most: int) -> str:
    """In the middle, since a long list of names comes before what is said of them."""
    return text if len(text) <= most else f"{text[: most // 2]} … {text[-most // 2 :]}"


def _shortened(part: Drawn) -> Drawn:
    """Part of a rule or a ranking would mislead, so a table too large is left to the report."""
    if not isinstance(part, Cells):
        return part
    if len(part.rows) > _MOST_ROWS or len(part.headings) > _MOST_COLUMNS:
        return Text(f"{part.title}: this table is too large for the brief, and is in the report.")
    return replace(part, rows=[[_cut(cell, _LONGEST_CELL) for cell in row] for row in part.rows])
