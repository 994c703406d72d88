import re
from pathlib import Path

import pytest

from gravlogger.errors import InputError
from gravlogger_simulator import Scenario, load_scenario

STATION = '[[stations]]\nname = "A"\n'


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "there are no stations"),
        ("name = ", "a scenario is a TOML file"),
        (STATION * 2, "two stations are named 'A'"),
        (
            STATION + "[ground]\ndensty = 2",
            "ground.densty: unknown key here; did you mean density?",
        ),
        (STATION + "[ground]\ndensity = 2670", "ground.density: input should be less than"),
        (STATION + "[ground]\nregional_mgal = nan", "ground.regional_mgal"),
        ("start = 2025-01-01T07:00:00\n" + STATION, "start: needs a time zone"),
        (STATION + '[route]\norder = ["A", "B"]', "'B' is no station"),
        (STATION + "[[meters]]\nname = 'G1'", "meters[1]: needs a kind"),
        (STATION + "[[meters]]\nkind = 'aliod'\nbacklash_cu = 9", "meters[1].backlash_cu"),
        (
            STATION + "[[events]]\nkind = 'tare'\nstation = 'A'\noccupation = 2",
            "no occupation 2 of 'A'",
        ),
        (STATION + "[[events]]\nkind = 'range_reset'\nstation = 'A'", "kind askania"),
        (STATION + "[[faults]]\nkind = 'cut'\nsource = 'G7'", "'G7' has no link"),
    ],
)
def test_a_wrong_scenario_gets_one_line_with_its_file_and_cause(tmp_path, text, words):
    path = tmp_path / "wrong.toml"
    path.write_text(text)
    with pytest.raises(InputError) as refusal:
        load_scenario(path)
    (line,) = str(refusal.value).splitlines()
    assert line.startswith(f"{path}: ")
    assert words in line


def test_an_unknown_name_lists_the_shipped_scenarios():
    with pytest.raises(InputError, match="bad_day, cavity, chain, default, hill"):
        load_scenario("nowhere")


def test_changes_merge_into_tables_and_replace_lists():
    scenario = load_scenario("hill", ground={"terrain": {"hills": []}})
    assert (scenario.ground.density, scenario.ground.terrain.height_m) == (2.35, 240)
    assert scenario.ground.terrain.hills == ()


def test_the_manual_names_every_key():
    manual = (Path(__file__).parents[2] / "docs/simulator.md").read_text(encoding="utf-8")
    schema = Scenario.model_json_schema()
    keys = {key for table in (schema, *schema["$defs"].values()) for key in table["properties"]}
    assert {key for key in keys if not re.search(rf"[`\[.]{key}[`\]]", manual)} == set()
