import base64
import html
import re
from xml.etree import ElementTree

import pytest

import cranedyn
from cranedyn.report.checklist import study_view
from cranedyn.report.design import write_design_report
from cranedyn.report.evidence import evidence_charts
from cranedyn.results.display import Sheet
from machines import MODELS

MARKUP = "<b> & $x$"
VALUES = {"brake.torque": "300 N*m", "checks.waived": ["heat"], "design.slew.ramp_time": "9 s"}


@pytest.fixture(scope="module")
def study():
    return cranedyn.design_study(cranedyn.load(MODELS / "bridge_crane_10t.toml", VALUES), workers=1)


def test_the_report_begins_with_the_verdict_and_holds_every_line(study, tmp_path):
    hand = Sheet("By hand", ["Any heading"], [["Q_mine"]], formulas=True)
    write_design_report(study, tmp_path / "study.html", [Sheet("Enquiry", ["Key"], [[MARKUP]]), hand])
    page = (tmp_path / "study.html").read_text("utf-8")
    text = html.unescape(re.sub("<[^>]*>", "", page.partition("<body>")[2])).strip()
    top = text.partition(study.model.title)[0]
    assert top.startswith("Verdict: fails")
    assert all(words in top for words in (*study.advice, study.line("heat").name, "design.slew.ramp_time"))
    assert text.index(MARKUP) < text.index("Checks against cases")
    assert all(line.name in text and line.statement in text for line in study.lines)
    assert study.line("holding_margin").working.replace("_", "") in text
    assert "Load spectrum of" in text
    assert "Q<sub>mine</sub>" in page
    for picture in re.findall(r'src="data:image/svg\+xml;base64,(.*?)"', page):
        paths = ElementTree.fromstring(base64.b64decode(picture)).findall("{*}path")
        assert all(re.fullmatch(r"[-MLHV\d. ]*", path.get("d")) for path in paths)


def test_the_matrix_frames_the_governing_case_and_leads_to_its_run(study):
    line, (matrix,) = study.line("stopping_distance"), study_view(study).matrices
    (entry,) = (entry for entry in dict(matrix.rows)[line.name] if "governs" in entry.style)
    assert (entry.case, entry.signal, int(entry.text)) == (
        line.finding.case,
        "load.height",
        round(100 * line.utilisation),
    )


def test_a_stops_panel_shows_the_stop(study):
    line = study.line("stopping_distance")
    chart = evidence_charts(study.case(line.finding.case), {line.name: line.finding})[-1]
    (travel, limit), (told, at_rest) = chart.lines, chart.marks
    assert travel.x[0] < told.x < at_rest.x <= travel.x[-1] < told.x + 2 * (at_rest.x - told.x)
    assert (travel.y[travel.x >= at_rest.x][0], limit.y[0]) == pytest.approx(
        (line.check.demand, line.check.limit), rel=0.15
    )
