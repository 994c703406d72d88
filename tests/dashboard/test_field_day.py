"""Whole surveys by keys alone, with a simulated meter that sends to the real daemon."""

import pytest

from tests.dashboard.crew import practising, table


async def test_a_survey_with_mistakes_and_their_repair_matches_the_truth(tmp_path):
    async with practising(tmp_path, "aliod") as (crew, user, survey):
        await user.press("m", "o")
        await user.enter("AB")
        await user.press("escape")
        await crew.set_up()
        dial = crew.dial
        await user.press("n", "d")
        await user.enter(str(dial))
        await crew.wait(60)
        await user.sees("SETTLED")
        await user.press("enter")

        # The routine: two keys.
        await crew.go("S1")
        await user.sees("Next: S1")
        await user.press("n")
        await crew.wait(60)
        await user.press("=")
        await user.sees("provisional")

        # The dial is turned and misread by 10, and entered only at the close.
        await crew.go("S2")
        await crew.turn(3)
        await crew.wait(30)
        await user.press("n")
        await crew.wait(60)
        await user.press("enter")
        await user.sees("Look at the dial")
        await user.enter(str(dial + 13))
        await crew.turn(-3)

        # A wrong name, and a close by accident.
        await crew.go("S3")
        await user.press("o")
        await user.enter("S33")
        await user.press("d")
        await user.enter(str(dial))
        await user.press("enter")
        await user.sees("with no readings")
        await user.press("u")
        await crew.wait(60)
        await user.press("enter")

        # Read out of level, rejected, and read again.
        await crew.go("S4")
        await user.press(*["right"] * 8, "n")
        await crew.wait(60)
        assert "″!" in user.screen
        await user.press("=")
        await user.catch_up()
        await user.press("e", "x")
        await crew.level()
        await crew.wait(30)
        await user.press("o")
        await user.enter("S4")
        await crew.wait(60)
        await user.press("=")

        await crew.go("BASE")
        await user.press("b")
        await crew.wait(60)
        await user.press("=")
        await user.sees("misclosure")
        before = {row["station"]: row["gravity_mgal"] for row in table(survey, "stations")}
        assert before["S2"] - crew.truth_mgal["S2"] == pytest.approx(10, abs=0.6)

        await user.press("/")
        await user.enter("s2")
        await user.press("e", "d")
        await user.enter(str(dial + 3))
        await user.press("/")
        await user.enter("33")
        await user.press("e", "n")
        await user.enter("S3")
        await user.catch_up()

        stations = {row["station"]: row for row in table(survey, "stations")}
        assert stations.keys() == crew.truth_mgal.keys()
        for name, row in stations.items():
            assert row["gravity_mgal"] == pytest.approx(crew.truth_mgal[name], abs=0.03)
            assert row["state"] == ("base" if name == "BASE" else "closed")
            assert f"{row['gravity_mgal']:.3f}" in user.screen
        occupations = table(survey, "occupations")
        assert ["rejected" in (row["flags"] or "") for row in occupations] == [0, 0, 0, 0, 1, 0, 0]
        assert {(row["operator"], round(row["instrument_height_m"], 6)) for row in occupations} == {
            ("AB", 0.2)
        }


async def test_a_meter_read_by_eye_is_nulled_and_its_dial_entered(tmp_path):
    async with practising(tmp_path, "lacoste", gnss={"quality": "none"}) as (crew, user, survey):
        await crew.set_up()
        for station in ("BASE", "S1", "BASE"):
            if table(survey, "occupations"):
                await crew.go(station)
            await crew.turn(-0.3)
            await crew.wait(40)
            # The last turn is upward, against backlash.
            while (beam := float(crew.reads(r"beam \S+ ([-+]\d+\.\d+)"))) > 0.1:
                await crew.turn(0.08 * beam)
                await crew.wait(40)
            dial = crew.dial
            await user.press("b" if station == "BASE" else "n", "r")
            await user.enter(str(dial))
            await user.sees("1 reading")
            await user.press("enter")
        measured = table(survey, "stations")[1]
        assert measured["gravity_mgal"] == pytest.approx(crew.truth_mgal["S1"], abs=0.03)


async def test_the_galvanometer_step_recovers_the_simulated_sensitivity(tmp_path):
    async with practising(tmp_path, "askania", gnss={"quality": "none"}) as (crew, user, survey):
        (key,) = (r for r in table(survey, "settings") if r["key"].endswith("divisions_per_mgal"))
        await user.press("0", "n", *key["key"], "down")
        await user.enter("5")
        await user.press("1")
        await crew.set_up()
        await user.press("m", "g", "y")
        await user.sees("2 of 2")
        user.app.session.trainer.turn_dial(0.25)
        await crew.wait(30)
        await user.press("y")
        await user.sees("divisions per mGal")
        await user.press("y")
        now = {row["key"]: row["value"] for row in table(survey, "settings")}
        assert float(now[key["key"]]) == pytest.approx(float(key["value"]), rel=0.02)


async def test_the_level_check_passes_a_true_meter_and_keeps_a_note(tmp_path):
    async with practising(tmp_path, "aliod", gnss={"quality": "none"}) as (crew, user, survey):
        await crew.set_up()
        await crew.wait(300)
        await user.press("m", "l")
        await user.enter("60")
        meter = user.app.session.trainer
        for long, cross in ((0, 0), (0, -60), (0, 60), (-60, 0), (60, 0)):
            view = meter.view()
            meter.tilt(long - view.long_level_arcsec, cross - view.cross_level_arcsec)
            await crew.wait(60)
            await user.press("enter")
        await user.sees("the cross level is right")
        notes = [row["text"] for row in table(survey, "edits") if row["kind"] == "note"]
        assert [("passed" in note) for note in notes] == [True, True], notes
