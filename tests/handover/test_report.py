import base64
import re
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np
import pytest

from gravlogger.files.report import summary
from gravlogger.files.report.formulas import _NORMAL_GRAVITY
from gravlogger.physics.normal_gravity import normal_gravity_mgal
from gravlogger.survey.table import Table
from tests.handover.conftest import AWKWARD, EXAMPLES, write_csv


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(path.read_text("utf-8"))
        self.text = " ".join(" ".join(self.texts).split())

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.texts.append(data)

    def all(self, wanted):
        return [attributes for tag, attributes in self.tags if tag == wanted]


@pytest.fixture
def report(run, tmp_path):
    def make(survey, *options):
        run.ok("report", survey, tmp_path / "out.html", *options)
        page = Page(tmp_path / "out.html")
        assert not re.search(r"\b(nan|inf|NaT)\b", page.text)
        return page

    return make


def test_the_page_needs_no_other_file_and_keeps_names_as_text(report, awkward):
    page = report(awkward, "--title", "<script>1</script>")
    assert set(AWKWARD) <= set(page.texts)
    assert not page.all("script") + page.all("link") + page.all("i") + page.all("r")
    assert all(link["href"].startswith("#") for link in page.all("a"))
    assert len(page.all("img")) == 4
    for image in page.all("img"):
        ElementTree.fromstring(
            base64.b64decode(image["src"].removeprefix("data:image/svg+xml;base64,"))
        )
    # The line of stations crosses 180°, and runs to the south-east.
    xs, ys = ([float(dot[key]) for dot in page.all("circle")] for key in ("cx", "cy"))
    assert len(xs) == len(AWKWARD)
    assert (xs, ys) == (sorted(xs), sorted(ys))
    assert (xs[-1] - xs[0]) / (ys[-1] - ys[0]) == pytest.approx(0.963, abs=0.003)
    assert "2 of 10 measured stations" in page.text
    assert "no position is known for 1 station (nowhere)" in page.text


def test_it_lists_every_edit_and_the_formulas_in_use(run, report, tmp_path):
    files = [EXAMPLES / name for name in ("field_book.csv", "stations.csv", "G191-table.csv")]
    run.ok("import", survey := tmp_path / "hill.grav", *files)
    run.ok("set", survey, "density=1.9")
    run.ok("undo", survey)
    run.ok("set", survey, "bouguer=slab", "method=network")
    text = report(survey).text
    for words in ("set density=1.9 (undone)", "undo: set density", "B = 2πGρH", "least squares"):
        assert words in text
    assert "spherical cap of" not in text
    assert run.by_station("show", survey)["S3"]["gravity_mgal"][:9] in text
    assert "--force" in run.refused("report", survey, tmp_path / "out.html")
    assert ".html" in run.refused("report", survey, tmp_path / "out.pdf")


def test_an_empty_survey_has_a_report(run, report, tmp_path):
    run.ok("set", survey := tmp_path / "empty.grav")
    assert "no stations yet" in report(survey).text


@pytest.mark.parametrize(
    ("heading", "rows", "words"),
    [
        ("station time_utc reading_mgal", [("A", "2025-06-01T08:00Z", 1)], "there is no map"),
        ("station latitude longitude", [("A", 90, 0)], "North is up"),
        ("station latitude longitude height_m gravity_mgal", [("A", 0, 0, 0, 978_000)], "1 base"),
    ],
)
def test_one_station_is_enough(run, report, tmp_path, heading, rows, words):
    run.ok("import", survey := tmp_path / "one.grav", write_csv(tmp_path / "a.csv", heading, rows))
    assert words in report(survey).text


def test_the_scatter_is_pooled_over_the_stations_that_can_disagree():
    gravity_mgal = [5, 5, 5, 1.00, 1.02, 2.00, 2.01, 2.05, 3, np.nan]
    found = summary.repeats(Table({"station": list("BBBCCDDDEE"), "gravity_mgal": gravity_mgal}))
    assert (found.stations, found.repeated) == (4, 3)
    assert found.scatter_mgal == pytest.approx(((0.0002 + 0.0014) / 3) ** 0.5)
    assert found.largest_range_mgal == pytest.approx(0.05)


@pytest.mark.parametrize("name", _NORMAL_GRAVITY)
def test_the_printed_normal_gravity_is_the_one_that_is_computed(name):
    text = _NORMAL_GRAVITY[name][0].replace("− ", "-")
    equator, *terms = map(float, re.findall(r"-?\d{6}[.\d]*|-?0\.\d+", text))
    # At 45°, sin²φ is 1/2, sin⁴φ is 1/4 and sin²2φ is 1.
    if "√" in text:
        expected = equator * (1 + terms[0] / 2) / (1 + terms[1] / 2) ** 0.5
    else:
        expected = equator * (1 + terms[0] / 2 + terms[1] / (4 if "⁴" in text else 1))
    assert normal_gravity_mgal(45, name) == pytest.approx(expected, abs=1e-6, rel=0)
