import numpy as np
import pytest

from gravlogger.cli.terminal_chart import draw_chart, print_charts
from gravlogger.survey.chart import Chart, Series


def chart_of(x, y, label="data", time_axis=False, **series):
    one = Series(label, np.array(x, dtype=float), np.array(y, dtype=float), **series)
    return Chart("Title", "distance (m)", "µGal", [one], time_axis)


def plot_rows(chart, height=10, **options):
    return draw_chart(chart, 60, height, **options).plain.splitlines()[2 : 2 + height]


def test_points_on_the_limits_are_all_shown():
    rows = plot_rows(chart_of(range(8), range(8), kind="points"))
    assert "".join(rows).count("o") == 8
    assert "o" in rows[0]
    assert "o" in rows[-1]


def test_an_error_bar_reaches_one_sd_to_each_side():
    chart = chart_of([0, 1, 2], [-2, 0, 2], kind="points", sd=np.array([0, 2.0, np.nan]))
    rows = plot_rows(chart, ascii_only=True)
    column = len(rows[4]) - 1 if "o" in rows[4] else len(rows[5]) - 1
    assert all(row[column] in "|o" for row in rows)


def test_ticks_of_absolute_gravity_differ():
    rows = plot_rows(chart_of([0, 1], [979812.341, 979812.347]))
    labels = [row.split("┤")[0].strip() for row in rows if "┤" in row]
    assert labels == ["979812.346", "979812.344", "979812.342"]


def test_a_gap_breaks_the_line():
    rows = plot_rows(chart_of(range(5), [1, 1, np.nan, 1, 1]), ascii_only=True)
    line = next(row for row in rows if "..." in row)
    assert len([part for part in line.split() if "..." in part]) == 2


def test_a_time_axis_is_labelled_in_utc():
    noon = 1_704_110_400  # 2024-01-01 12:00 UTC
    text = draw_chart(chart_of([noon, noon + 86_400], [0, 1], time_axis=True), 80, 8).plain
    assert "01-01 12:00" in text
    assert "01-02 00:00" in text


@pytest.mark.parametrize("kind", ["line", "points"])
@pytest.mark.parametrize(
    "y", [[], [1.0], [2.0, 2.0], [np.nan, np.nan], [0, np.inf, 1], [1e-14, 2e-14], [1e18, 3e18]]
)
def test_awkward_values_are_drawn_within_the_width(y, kind):
    text = draw_chart(chart_of(range(len(y)), y, kind=kind), 40, 4).plain
    assert text.startswith("Title")
    assert max(map(len, text.splitlines())) <= 40


def test_ascii_is_all_that_an_ascii_terminal_gets():
    text = draw_chart(chart_of([0, 1], [0, 1], label="Łódź g/cm³"), 60, 8, ascii_only=True).plain
    assert text.isascii()
    assert "uGal" in text
    assert "g/cm3" in text


def test_lines_have_their_own_signs_without_colour():
    x = np.array([0.0, 1.0])
    chart = Chart("", "", "", [Series("low", x, x), Series("high", x, x + 2)])
    assert draw_chart(chart, 60, 8, colour=False).plain.split()[-4:] == [".", "low", "-", "high"]


def test_a_label_is_neither_markup_nor_an_escape(capsys):
    print_charts([chart_of([0, 1], [0, 1], label="[red]A[/b] :smile: \x1b[2J")])
    output = capsys.readouterr()
    assert "[red]A[/b] :smile:  [2J" in output.err
    assert output.out == ""
