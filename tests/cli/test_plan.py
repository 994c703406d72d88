import re

import pytest


def by_term(run, *arguments):
    return {row["term"]: row for row in run.rows("plan", *arguments)}


def test_grobelnys_survey_comes_out_at_his_error(run):
    arguments = "--meter askania --height 0.1 --position 55.6 --base-height 150 --latitude 49"
    rows = by_term(run, *arguments.split(), "--base-sd", 0.044, "--set", "density=2.25")
    assert float(rows["total"]["sd_mgal"]) == pytest.approx(0.63, abs=0.015)
    assert float(rows["total"]["relative_sd_mgal"]) == pytest.approx(0.06, abs=0.005)


def test_doing_what_the_plan_asks_meets_the_target(run):
    given = ["--relief", 40, "--target", 0.02]
    rows = by_term(run, *given, "--height", "float")
    assert float(rows["total"]["allowed_sd_mgal"]) == pytest.approx(0.02)
    assert "(rtk)" in rows["height"]["needed"]
    assert rows["position"]["needed"] == ""

    def asked(term):
        return re.search(r"[\d.]+", rows[term]["needed"])[0]

    changes = ["--height", asked("height"), "--density-sd", asked("density")]
    again = by_term(run, *given, *changes, "--occupations", 2)
    assert again["total"]["needed"] == "the target is met"


def test_a_target_for_the_whole_error_asks_for_the_density(run):
    rows = by_term(run, "--target", 0.1, "--whole")
    assert [term for term, row in rows.items() if row["needed"]] == ["density", "total"]
    assert by_term(run, "--target", 0.1)["total"]["needed"] == "the target is met"


@pytest.mark.parametrize(
    ("option", "value", "hint"),
    [
        ("--meter", "cg9", "cg6"),
        ("--height", "guess", "levelled"),
        ("--position", "-3", "metres"),
        ("--density-sd", "-1", "density_sd"),
    ],
)
def test_bad_input_gets_one_line(run, option, value, hint):
    assert hint in run.refused("plan", option, value)
