"""The page, in a parser and in a browser."""

import base64
import html
import json
import os
import re
import subprocess
from xml.etree import ElementTree

import pandas as pd
import pytest
from browser import CHROMIUM, FLAGS

from alm.report.blocks import Answer, Section
from alm.report.build import write_report
from alm.report.drawn import draw
from alm.report.page import render

# Runs once the page has loaded, and leaves its findings in the title.
PROBE = """<script>addEventListener("load", () => document.title = JSON.stringify({
  images: document.images.length,
  broken: [...document.images].filter(image => !image.naturalWidth).length,
  dead_links: [...document.links].filter(link => !document.getElementById(link.hash.slice(1))).length,
  overflow: document.documentElement.scrollWidth > innerWidth,
  answers_end: document.querySelector(".answers").getBoundingClientRect().bottom,
}))</script>"""


def browse(page, scratch):
    """The page's final text, its console messages, and the addresses that it asked for."""
    log = scratch / f"{page.stem}.json"
    flags = [*FLAGS, "--enable-logging=stderr", "--window-size=1366,768", "--dump-dom"]
    flags += [f"--user-data-dir={scratch / page.stem}", f"--log-net-log={log}"]
    done = subprocess.run([CHROMIUM, *flags, page.as_uri()], capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    events = [event.get("params", {}) for event in json.loads(log.read_text())["events"]]
    # The browser's own requests have no initiator; a local page's come from the origin "null".
    asked = [event["url"] for event in events if event.get("initiator") in ("null", "file://")]
    return done.stdout, [line for line in done.stderr.splitlines() if ":CONSOLE" in line], asked


def probed(text, extra=""):
    """Without the page's own ban on scripts and requests, which would hide what it tries."""
    text, removed = re.subn(r'<meta http-equiv="Content-Security-Policy"[^>]*>', "", text)
    assert removed == 1
    return text.replace("</body>", f"{PROBE}{extra}</body>")


@pytest.mark.skipif(not CHROMIUM, reason="needs chromium on PATH")
def test_it_loads_with_no_errors_and_no_outside_requests(folder, tmp_path):
    assert browse(folder / "report.html", tmp_path)[1:] == ([], [])

    text = (folder / "report.html").read_text()
    (tmp_path / "probed.html").write_text(probed(text))
    dom, messages, asked = browse(tmp_path / "probed.html", tmp_path)
    found = json.loads(html.unescape(re.search("<title>(.*?)</title>", dom)[1]))
    assert (messages, asked) == ([], [])
    assert found.pop("answers_end") < 768
    images = len(list((folder / "figures").glob("*.svg")))
    assert found == {"images": images, "broken": 0, "dead_links": 0, "overflow": False}

    (tmp_path / "faulty.html").write_text(probed(text, '<img src="http://a.invalid/"><script>x.y</script>'))
    _, messages, asked = browse(tmp_path / "faulty.html", tmp_path)
    assert messages
    assert asked == ["http://a.invalid/"]


def test_names_stay_text_in_the_page_and_its_figures(folder, names):
    page = (folder / "report.html").read_text()
    assert not re.search("<script|<i>", page)
    assert all(link.startswith(("#", "data:")) for link in re.findall('(?:href|src)="([^"]*)"', page))
    assert all(name in html.unescape(page) for name in names.values())
    figures = [base64.b64decode(data) for data in re.findall('base64,([^"]*)"', page)]
    assert sorted(figures) == sorted(path.read_bytes() for path in (folder / "figures").glob("*.svg"))
    labels = [node.text for svg in figures for node in ElementTree.fromstring(svg).findall(".//{*}text")]
    assert {names["unit"], names["model"], names["rule"]} <= set(labels)


def test_an_own_fund_has_no_irrelevant_parts(folder):
    page = re.sub('src="[^"]*"', "", (folder / "report.html").read_text())
    assert not re.search(r"\b(nan|NaN|None(?! (on|in) )|inf)\b|Warin|published|Pension|olvency|M€|MMM", page)
    assert "Does the gain survive?" in page


def test_the_same_tables_give_the_same_files_on_one_core_or_two(folder, results, tmp_path, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0}, raising=False)
    results.manifest["config"].update(results="elsewhere", ranks=7)
    for path in write_report(results, tmp_path):
        assert path.read_bytes() == (folder / path.relative_to(tmp_path)).read_bytes(), path.name


def test_warnings_and_assumptions_come_before_the_sections(results):
    notes = [("warning", "data", f"Gap {n}.") for n in range(30)]
    notes += [("assumption", "esg", "Guessed."), ("remark", "data", "By the way.")]
    results.tables["notes"] = pd.DataFrame(notes, columns=["kind", "topic", "text"])
    sections = [Section(key, key, [Answer(f"{key} {n}?", "Yes.") for n in (1, 2)], []) for key in "ab"]
    summary, rest = render(results, [*map(draw, sections)]).split("</section>", 1)
    expected = ("30 warnings", "1 assumed input<", "Gap 29.", "Guessed.", "a 1?", "a 2?", "b 1?")
    assert all(text in summary for text in expected)
    assert all(text in rest and text not in summary for text in ("By the way.", "b 2?"))
