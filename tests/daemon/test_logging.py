from tests.daemon.harness import Cable, DaemonProcess, aliod_line


def test_a_station_is_logged_and_a_clean_stop_leaves_one_file(tmp_path, run):
    folder = tmp_path / "a long name with blanks and áccents" / ("x" * 150)
    folder.mkdir(parents=True)
    survey = folder / "hill 100%?.grav"
    with (
        Cable(tmp_path / "tty") as cable,
        DaemonProcess(survey, "--meter", f"G191=aliod:{cable.port}") as daemon,
    ):
        daemon.wait_for_link("G191")
        daemon.act("open", station="B")
        daemon.feed("G191", cable, aliod_line(12.345) * 20)
        daemon.act("close")
        assert daemon.stop() == 0
    assert list(folder.iterdir()) == [survey]
    (occupation,) = run.rows("show", survey, "occupations")
    assert (occupation["station"], float(occupation["reading_mgal"])) == ("B", 12.345)
