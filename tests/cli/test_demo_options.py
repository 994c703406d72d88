import pytest


def test_practice_needs_the_dashboard(run):
    assert run("demo", "--practice", "--headless").status == 2
    assert "needs a terminal" in run.refused("demo", "--practice")


def test_a_replay_through_a_simulated_meter_keeps_the_density_and_the_terrain(run, tmp_path):
    (book := tmp_path / "book.csv").write_text(
        "station,time_utc,reading_mgal\n"
        "A,2026-05-04T08:00:00Z,100\nB,2026-05-04T08:10:00Z,98\nA,2026-05-04T08:20:00Z,100\n"
    )
    (listed := tmp_path / "stations.csv").write_text(
        "station,latitude,longitude,height_m,gravity_mgal,terrain_mgal\n"
        "A,48,8,300,980800,0.5\nB,48.001,8,310,,1.25\n"
    )
    source, again = tmp_path / "source.grav", tmp_path / "again.grav"
    run.ok("import", source, book, listed)
    run.ok("set", source, "density=2.2", "bouguer=slab")
    replayed = run.by_station("replay", source, again, "--through", "lacoste", "--headless")
    for name, row in run.by_station("show", source).items():
        assert replayed[name]["terrain_mgal"] == row["terrain_mgal"]
        anomaly_mgal = float(replayed[name]["bouguer_anomaly_mgal"])
        assert anomaly_mgal == pytest.approx(float(row["bouguer_anomaly_mgal"]), abs=0.03)
