import numpy as np
import pytest

from gravlogger.errors import InputError
from gravlogger.survey.hammer import parse_hammer
from gravlogger.survey.places import Places
from gravlogger.survey.settings import Settings
from gravlogger.survey.terrain import TerrainBook, TerrainResult

PLACES = Places.of(
    3,
    station=["A", "B", "nowhere"],
    latitude=[47, 47.01, np.nan],
    longitude=13,
    height_m=[500, np.nan, 400],
)
MODEL = Settings(dem="maps/alps.tif")
ZONES = {"A": parse_hammer("B=0 C=0 D=20,0,0,0,0,0")}
# One sector of zone D at 20 m gives 0.045853 mGal at 2.67 g/cm³.
ZONES_MGAL = 0.045853 / 2.67


def book_for(places=PLACES, hammer=None, settings=MODEL, **found):
    """A book whose results went through JSON, as in the journal."""
    book = TerrainBook()
    found = {"flat_mgal": 1.0, "spherical_mgal": 1.1, "missing_share": 0.0} | found
    for request in book.missing(places, hammer or {}, settings, "first"):
        entry = TerrainResult(**request.model_dump(), **found).model_dump_json()
        book.add(TerrainResult.model_validate_json(entry))
    return book


def asked(book, places=PLACES, hammer=None, model_hash="first", rows=None, **changes):
    settings = Settings(**{"dem": MODEL.dem} | changes)
    return [each.station for each in book.missing(places, hammer or {}, settings, model_hash, rows)]


def kinds(advice):
    return [item.kind for item in advice]


def test_the_model_is_asked_once_for_each_station_with_a_position():
    assert asked(TerrainBook()) == ["A", "B"]
    assert asked(TerrainBook(), rows=[1, 2]) == ["B"]
    assert asked(TerrainBook(), dem=None) == asked(book_for()) == []


def test_a_change_of_the_reduction_or_of_the_folder_costs_nothing():
    book = book_for()
    assert asked(book, density=2.2, bouguer="slab", dem="D:\\elsewhere\\alps.tif") == []
    for settings, expected in ((MODEL, 1.1), (Settings(dem=MODEL.dem, bouguer="slab"), 1.0)):
        terrain, advice = book.terrain(PLACES, {}, settings)
        assert terrain.per_density_mgal == pytest.approx([expected, expected, np.nan], nan_ok=True)
        assert (terrain.source.tolist(), advice) == (["model", "model", ""], [])


def test_whatever_a_result_depends_on_has_it_computed_again():
    book = book_for()
    assert asked(book, PLACES.with_columns(height_m=[500.1, np.nan, 0])) == ["A"]
    assert asked(book, PLACES.with_columns(height_m=[500, 600, 0])) == ["B"]
    assert asked(book, hammer=ZONES) == ["A"]
    assert asked(book, PLACES.with_columns(longitude=13.00001)) == ["A", "B"]
    for change in ({"model_hash": "second"}, {"terrain_radius_m": 900}, {"isostasy": "airy"}):
        assert asked(book, **change) == ["A", "B"]


def test_results_outlive_the_models_file_but_never_stand_in_for_others():
    book = book_for()
    assert asked(book, model_hash=None) == []
    terrain, advice = book.terrain(PLACES.with_columns(latitude=[47, 48, np.nan]), {}, MODEL)
    assert np.isnan(terrain.per_density_mgal).tolist() == [False, True, True]
    assert [(item.kind, item.station) for item in advice] == [("terrain_not_computed", "B")]
    for settings in (Settings(), Settings(dem="maps/other.tif")):
        assert np.isnan(book.terrain(PLACES, {}, settings)[0].per_density_mgal).all()


def test_ellipsoidal_heights_reach_the_model_through_the_geoid_or_not_at_all():
    places = PLACES.with_columns(height_m=548, geoid_height_m=[48, np.nan, 0])
    settings = Settings(dem="a.tif", height_kind="ellipsoidal")
    requests = TerrainBook().missing(places, {}, settings, "")
    assert [request.height_m for request in requests] == [500, None]


def test_a_lists_value_is_at_the_surveys_density_and_is_the_whole_correction():
    places = PLACES.with_columns(terrain_mgal=[0.5, np.nan, 0])
    assert asked(TerrainBook(), places) == ["B"]
    terrain, advice = book_for().terrain(places, ZONES, Settings(dem=MODEL.dem, density=2.5))
    assert terrain.per_density_mgal == pytest.approx([0.2, 1.1, 0])
    assert terrain.source.tolist() == ["list", "model", "list"]
    assert kinds(advice) == ["terrain_listed"]


def test_hammer_zones_serve_alone_or_inside_the_model():
    alone, advice = TerrainBook().terrain(PLACES, ZONES, Settings())
    assert alone.per_density_mgal[0] == pytest.approx(ZONES_MGAL, rel=1e-4)
    assert alone.per_density_sd_mgal[0] == pytest.approx(ZONES_MGAL / 4, rel=1e-4)
    assert (alone.source[0], alone.assumed[0]) == ("hammer", True)
    assert kinds(advice) == ["terrain_uneven"]
    assert TerrainBook().missing(PLACES, ZONES, MODEL, "")[0].inner_radius_m == 170.1
    both, _ = book_for(hammer=ZONES).terrain(PLACES, ZONES, MODEL)
    assert both.per_density_mgal[0] == pytest.approx(1.1 + ZONES_MGAL)
    assert both.source[0] == "hammer+model"


def test_gaps_and_misfits_enter_the_error_and_the_advice():
    book = book_for(sd_mgal=0.3, missing_share=0.25, misfit_m=-31.0)
    terrain, advice = book.terrain(PLACES.take(slice(1)), {}, MODEL)
    assert terrain.per_density_sd_mgal == pytest.approx([np.hypot(0.3, 0.05 * 1.1)])
    assert not terrain.assumed[0]
    assert kinds(advice) == ["terrain_gap", "terrain_misfit"]
    assert "25 %" in advice[0].message
    assert "31.0 m below" in advice[1].message


def test_a_station_off_the_model_is_named_and_not_asked_for_again():
    book = book_for(flat_mgal=None, spherical_mgal=None, missing_share=1.0)
    terrain, advice = book.terrain(PLACES, {}, MODEL)
    assert np.isnan(terrain.per_density_sd_mgal).all()
    assert kinds(advice) == ["terrain_off_model"] * 2
    assert asked(book) == []


def test_water_keeps_its_own_density():
    book = book_for(spherical_sea_mgal=-0.5, lowest_m=-2000.0)
    assert kinds(book.terrain(PLACES, {}, MODEL)[1]) == ["terrain_sea"]
    terrain, advice = book.terrain(PLACES, {}, Settings(dem=MODEL.dem, bathymetry=True, density=2))
    assert 2 * terrain.per_density_mgal[0] == pytest.approx(2 * 1.1 - 1.03 * 0.5)
    assert advice == []


def test_isostasy_is_given_or_refused_with_its_reason():
    airy = Settings(dem=MODEL.dem, isostasy="airy")
    terrain, advice = book_for(settings=airy, compensation_mgal=-50.0).terrain(PLACES, {}, airy)
    assert (terrain.compensation_mgal[0], advice) == (-50, [])
    (refusal,) = book_for(settings=airy).terrain(PLACES, {}, airy)[1]
    assert "167 km" in refusal.message
    _, advice = TerrainBook().terrain(PLACES, {}, Settings(isostasy="pratt"))
    assert kinds(advice) == ["isostasy_refused"]


def test_a_crust_that_would_sink_is_refused():
    with pytest.raises(InputError, match="mantle_density"):
        Settings.from_keys({"crust_density": "3300"})


def test_advice_stays_short_in_a_large_survey():
    places = Places.of(500, station=list(map(str, range(500))), latitude=47, longitude=13)
    _, advice = book_for(places, missing_share=0.1).terrain(places, {}, MODEL)
    assert len(advice) == 21
    assert advice[0].message.startswith("480 more stations")
    assert advice[-1].station == "499"


def test_a_survey_with_no_station_has_no_terrain():
    terrain, advice = TerrainBook().terrain(Places.of(0), {}, MODEL)
    assert (len(terrain), advice) == (0, [])


def test_hammer_zones_are_read_in_any_order_and_spelling():
    zones = parse_hammer("c: 3; B = 1, 0, −.5, +2")
    assert zones.relief_m == ((1, 0, -0.5, 2), (3,) * 6)
    assert zones.outer_radius_m == 53.3


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no Hammer zones"),
        ("1,2,3,4", "no Hammer zones"),
        ("A=1", "no Hammer zone A"),
        ("B=1,2", "4 sectors, not 2"),
        ("B=", "4 sectors, not 0"),
        ("B=1 b=2", "twice"),
        ("B=1 D=2", "C is left out"),
        ("B=nan", "not a height"),
        ("B=99999", "not a height"),
    ],
)
def test_bad_hammer_zones_are_refused_with_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_hammer(text)
