import socketserver
import threading
from pathlib import Path

import pytest
import rasterio.shutil

from gravlogger.errors import InputError
from gravlogger.files.local_rasters import local_file, open_raster, raster_hash
from tests.elevation import slope, write_model

SERVICE = """<GDAL_WMTS><GetCapabilitiesUrl>{}</GetCapabilitiesUrl></GDAL_WMTS>"""
MOSAIC = """<VRTDataset rasterXSize="9" rasterYSize="9">
<VRTRasterBand dataType="Float32" band="1">{}</VRTRasterBand></VRTDataset>"""


@pytest.fixture
def address():
    """The address of the test's own server, which must see no visitor."""
    visits = []
    server = socketserver.TCPServer(("127.0.0.1", 0), lambda *visit: visits.append(visit))
    thread = threading.Thread(target=server.serve_forever, args=[0.005])
    thread.start()
    yield f"http://127.0.0.1:{server.server_address[1]}/model.tif"
    server.shutdown()
    thread.join()
    server.server_close()
    assert not visits


def read(name):
    with open_raster(local_file(str(name))) as raster:
        return raster.read(1, masked=True)


def mosaic_of(path, tile):
    source = (
        f'<SimpleSource><SourceFilename relativeToVRT="1">{tile}</SourceFilename></SimpleSource>'
    )
    path.write_text(MOSAIC.format(source))
    return path


@pytest.mark.parametrize("form", ["{}", "/vsicurl/{}", "/vsizip//vsicurl/{}", "zip+{}", "WMS:{}"])
def test_an_address_is_refused_as_a_path_and_as_a_tile(tmp_path, address, form):
    name = form.format(address)
    with pytest.raises(InputError, match="on this computer"):
        read(name)
    inner = mosaic_of(tmp_path / "inner.vrt", name)
    for mosaic in (inner, mosaic_of(tmp_path / "outer.vrt", "inner.vrt")):
        with pytest.raises(InputError, match="not a plain file"):
            read(mosaic)


def test_a_services_description_is_refused_alone_and_as_a_tile(tmp_path, address):
    (tmp_path / "service.tif").write_text(SERVICE.format(address))
    for path in (tmp_path / "service.tif", mosaic_of(tmp_path / "a.vrt", "service.tif")):
        with pytest.raises(InputError, match=r"service\.tif.*its own heights"):
            read(path)


@pytest.mark.parametrize("suffix", ["ovr", "OVR", "msk", "aux.xml"])
def test_a_file_beside_the_model_cannot_name_a_service(tmp_path, address, suffix):
    model = write_model(tmp_path / "a.tif", slope, cells=9)
    elsewhere = f'<Metadata domain="OVERVIEWS"><MDI key="OVERVIEW_FILE">{address}</MDI></Metadata>'
    text = f"<PAMDataset>{elsewhere}</PAMDataset>" if "xml" in suffix else SERVICE.format(address)
    Path(f"{model}.{suffix}").write_text(text)
    with pytest.raises(InputError, match=r"a\.tif"):
        read(model)


def test_a_model_cannot_name_overviews_elsewhere(tmp_path, address):
    model = write_model(tmp_path / "a.tif", slope, cells=9)
    with rasterio.open(model, "r+") as raster:
        raster.update_tags(ns="OVERVIEWS", OVERVIEW_FILE=address)
    with pytest.raises(InputError, match="overviews"):
        read(model)


def test_a_mosaic_that_computes_is_refused(tmp_path):
    path = tmp_path / "a.vrt"
    path.write_text(MOSAIC.format("").replace("band=", 'subClass="VRTDerivedRasterBand" band='))
    with pytest.raises(InputError, match="plain mosaic"):
        read(path)


def test_a_mosaic_of_local_tiles_is_read_and_hashed_with_them(tmp_path):
    tile, mosaic = write_model(tmp_path / "tile.tif", slope, cells=9), tmp_path / "a.vrt"
    with rasterio.Env(TIFF_USE_OVR=True), rasterio.open(tile, "r+") as raster:
        raster.build_overviews([3])
    rasterio.shutil.copy(tile, mosaic, driver="VRT")
    assert (read(mosaic) == read(tile)).all()
    before = raster_hash(mosaic)
    write_model(tile, slope, cells=11)
    assert raster_hash(mosaic) != before
    Path(tile).unlink()
    with pytest.raises(InputError, match=r"tile\.tif.*not there"):
        read(mosaic)


def test_a_folder_is_refused(tmp_path):
    with pytest.raises(InputError, match="is not there"):
        read(tmp_path)
