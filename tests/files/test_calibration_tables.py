import pytest

from gravlogger.errors import InputError
from gravlogger.survey.calibration import find_table
from tests.files.reading import posix, read, refusal, warnings

ROWS = "5200 5398.720 1.04168\n5300 5502.888 1.04166\n5400 5607.054\n"


def table_of(text, name="table.txt"):
    (table,) = read(text, name).tables
    return table


@pytest.mark.parametrize(
    "text",
    [
        ROWS,
        ROWS.replace(".", ","),
        ROWS.replace(" ", ","),
        ROWS.replace(" ", ";").replace(".", ","),
        ROWS.replace(" ", "\t\t"),
        "".join(reversed(ROWS.splitlines(keepends=True))),
        "LaCoste & Romberg\nTable 1\n\nCOUNTER  VALUE IN  FACTOR FOR\nREADING  MGAL  INTERVAL\n"
        + ROWS,
        "5200 5398.720\n5300 5502.888\n5400 5607.054\n",
        "5.200;5.398,720;1,04168\n5.300;5.502,888;1,04166\n5.400;5.607,054;\n",
        '"5,200","5,398.720",1.04168\n"5,300","5,502.888",1.04166\n"5,400","5,607.054",\n',
        "Factor,Dial,mGal\n1.04168,5200,5398.720\n1.04166,5300,5502.888\n,5400,5607.054\n",
        "Counter,Value (µGal)\n5200,5398720\n5300,5502888\n5400,5607054\n",
        "5000 5190.384 1.04168  5300 5502.888 1.04166\n5100 5294.552 1.04168  5400 5607.054\n"
        "5200 5398.720 1.04168\n",
    ],
)
def test_a_table_in_any_form_gives_the_worked_example(text):
    contents = read(text)
    assert contents.tables[0].to_mgal(5326.919) == pytest.approx(5530.928, abs=0.0006)
    assert not contents.advice


def test_a_dial_outside_the_table_is_refused():
    for dial in (5199.9, 5400.1):
        with pytest.raises(InputError, match="outside the calibration table"):
            table_of(ROWS).to_mgal([5300, dial])


@pytest.mark.parametrize(
    ("title", "name"),
    [("# G-191\n", "t"), ("# meter_id,G191\n", "t"), ("   G191\n", "G5.txt"), ("", "lcr_g191.txt")],
)
def test_a_table_knows_its_meter(title, name):
    assert table_of(title + ROWS.replace(" ", ","), name).meter == "G191"


@pytest.mark.parametrize(
    "text",
    [
        f"G191\n{ROWS}88888\nG7\n0 0 1\n100 100 1\n88888\n99999\n",
        f"# G-191\n{ROWS}# G-7\n0 0 1\n100 100 1\n",
        "meter,counter,mgal\nG191,5300,5502.888\nG191,5400,5607.054\nG191,5500,5711.22\n"
        "G7,0,0\nG7,100,100\n",
    ],
)
def test_several_meters_in_a_file(text):
    tables = read(text).tables
    assert [table.meter for table in tables] == ["G191", "G7"]
    assert find_table(tables, "g-7", None, ["g-7"]).to_mgal(50) == 50
    assert find_table(tables, "191", None, ["191"]) is tables[0]
    assert find_table(tables, "G8", None, ["G8"]) is None
    assert find_table(tables, "old", "G7", ["old"]) is tables[1]


def test_a_table_is_taken_as_the_only_candidate_unless_it_is_another_meters():
    nameless, named = table_of(ROWS), table_of("G191\n" + ROWS)
    assert find_table([nameless], "G106", None, ["G106"]) is nameless
    assert find_table([named], "", None, [""]) is named
    assert find_table([named], "G106", None, ["G106"]) is None
    assert find_table([nameless], "G106", None, ["G106", "G7"]) is None


def test_two_different_tables_of_one_meter_are_refused_unless_dates_choose():
    old = table_of("# G191\n# endtime,2013-08-01\n" + ROWS, "old.txt")
    new = table_of(
        "# G191\n# starttime,2013-08-01\n" + ROWS.replace("1.04168", "1.04169"), "new.txt"
    )
    assert find_table([old, new], "G191", None, ["G191"], posix("2020-01-01T00:00Z")) is new
    assert find_table([old, new], "G191", "old.txt", ["G191"]) is old
    with pytest.raises(InputError, match=r"meters\.G191\.table"):
        find_table([old, new], "G191", None, ["G191"])


def test_a_row_that_does_not_continue_is_reported_with_or_without_factors():
    values = [f"{100 * n} {104.5 * n + 0.1 * (n == 3):.2f}" for n in range(7)]
    for end in (" 1.045\n", "\n"):
        assert "line 4: the row for 300" in warnings(read(end.join(values)))


@pytest.mark.parametrize(
    "row", ["55OO 5711.22 1.04", "5500 57ll.22 1.04", "5500 5711.22 1.O4", "540 5711.22"]
)
def test_a_mistyped_row_is_refused(row):
    rest = "".join(f"{5600 + 100 * n} {5815.386 + 104.166 * n:.3f} 1.04166\n" for n in range(4))
    assert "line 4" in refusal(f"{ROWS}{row}\n{rest}")


def test_other_pairs_of_numbers_are_no_table():
    assert "no header" in refusal("0 0.1\n100 0.5\n200 1.7\n300 0.4\n400 0.1\n")


@pytest.mark.parametrize(
    ("file", "count", "first", "last"),
    [
        ("G106_table.csv", 71, (0, 0, 1.04515), (7000, 7322.93)),
        ("G936_table.csv", 71, (0, 0, 1.01798), (7000, 7138.96)),
        ("D37_table.csv", 21, (0, 0, 1.1652), (200, 232.93)),
        ("china_tables.dat", 397, (1800, 1849.56, 1.02794), (4000, 4037.098)),
    ],
)
def test_real_tables(shared, file, count, first, last):
    contents = read((shared / "data/lacoste" / file).read_bytes(), file)
    start, end = contents.tables[0], contents.tables[-1]
    assert sum(len(table.counter_cu) for table in contents.tables) == count
    assert (start.counter_cu[0], start.value_mgal[0], start.factor[0]) == first
    assert (end.counter_cu[-1], end.value_mgal[-1]) == last
    assert all("G605" in advice.message for advice in contents.advice)
    if file.startswith("china"):
        assert "line 333" in warnings(contents)
        assert find_table(contents.tables, "G853", None, ["G853"]).meter == "G853"
