from xml.etree import ElementTree

import numpy as np
import pytest

from gravlogger.errors import InputError
from gravlogger.files.figures import render_figure, write_figure
from gravlogger.survey.chart import Chart, Series

NAME = r"_$\frac$ <b>&"


def charts():
    x = 1.7e9 + 3600 * np.arange(4.0)
    y = np.array([1.0, np.nan, np.inf, 2.0])
    series = [Series(NAME, x, y, "points", np.full(4, 0.1)), Series("", x, y)]
    return [Chart("Tide\x00", "UTC", "mGal", series, time_axis=True), Chart("Empty", "x", "y", [])]


def test_a_label_stays_text_in_svg():
    texts = list(ElementTree.fromstring(render_figure(charts(), "svg")).itertext())
    assert NAME in texts
    assert "Empty" in texts


def test_the_name_chooses_png(tmp_path):
    write_figure(charts(), tmp_path / "plot.PNG")
    assert (tmp_path / "plot.PNG").read_bytes().startswith(b"\x89PNG")


def test_another_format_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"\.png or \.svg"):
        write_figure(charts(), tmp_path / "survey.db")


def test_a_missing_folder_is_an_input_error(tmp_path):
    with pytest.raises(InputError, match="cannot be written"):
        write_figure(charts()[1:], tmp_path / "missing" / "plot.svg")
