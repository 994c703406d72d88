"""Opens rasters from this computer's files, and from nowhere else.

GDAL follows network addresses in a path, in a mosaic, in a service's description and in the
files beside a raster. A survey from someone else names its own ``dem``, so each of these ways
is closed: a path must be a plain file, its format must hold its own data, and the same goes
for every file that it leads to.
"""

import hashlib
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from gravlogger.errors import InputError, import_extra

_SELF_CONTAINED_FORMATS = (
    "GTiff HFA AAIGrid GRASSASCIIGrid SRTMHGT DTED USGSDEM JDEM ACE2 EHdr ENVI GSAG GSBG GS7BG "
    "SAGA RST RRASTER netCDF BAG GXF ZMap BT HF2 SIGDEM Terragen Leveller NWT_GRD PCRaster GPKG "
    "JP2OpenJPEG PNG XYZ"
)
# Files beside a raster that say where it lies or how it is stored.
_DESCRIPTIONS = (".prj", ".hdr", ".tfw", ".wld", ".sgrd", ".rdc")
_ADDRESS = re.compile(r"://|^\s*[/\\]vsi|^\s*[/\\]{2}", re.IGNORECASE)
_OFFLINE = {
    "CPL_VSIL_CURL_ALLOWED_FILENAME": "none",
    "GDAL_VRT_ENABLE_PYTHON": "NO",
    "GDAL_CACHEMAX": 64 * 2**20,
}


def local_file(name: str) -> Path:
    """The absolute path of a name, which is refused if it is an address."""
    if _ADDRESS.search(name) or "\0" in name:
        raise InputError(
            f"{name}: an elevation model must be a file on this computer; copy it here"
        )
    try:
        return Path(name).expanduser().absolute()
    except RuntimeError:  # no such user's home
        return Path(name).absolute()


def raster_hash(path: Path) -> str:
    """The SHA-256 of everything that decides a raster's heights."""
    digest = hashlib.sha256()
    for part in _parts(path):
        for file in (part, *map(part.with_suffix, _DESCRIPTIONS)):
            if file.is_file():
                status = file.stat()
                digest.update(_file_hash(file, status.st_size, status.st_mtime_ns))
    return digest.hexdigest()


@lru_cache(maxsize=4096)
def _file_hash(path: Path, _size: int, _changed_ns: int) -> bytes:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").digest()


@contextmanager
def open_raster(path: Path) -> Iterator[Any]:
    """Open a raster once every file that it leads to has been checked."""
    rasterio = import_extra("rasterio", "gis", "An elevation model")
    with rasterio.Env(**_OFFLINE):
        parts = _parts(path)
        for companion in _companions(parts):
            _open(rasterio, companion, _SELF_CONTAINED_FORMATS).close()
        for tile in reversed(parts[1:]):
            _open(rasterio, tile, _formats(tile)).close()
        with _open(rasterio, path, _formats(path)) as raster:
            yield raster


def _formats(path: Path) -> str:
    return "VRT" if _is_mosaic(path) else _SELF_CONTAINED_FORMATS


def _open(rasterio: Any, path: Path, formats: str) -> Any:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            raster = rasterio.io.DatasetReader(path, driver=formats.split())
    except (rasterio.errors.RasterioError, ValueError) as error:
        raise InputError(
            f"{path}: not a raster that holds its own heights, or a damaged one; "
            "convert the elevation model to GeoTIFF"
        ) from error
    if raster.tags(ns="OVERVIEWS"):
        raster.close()
        raise InputError(f"{path}: it names overviews kept elsewhere; save it as a new GeoTIFF")
    return raster


def _parts(path: Path) -> list[Path]:
    """The raster's file and, for a mosaic, those of its tiles."""
    parts, seen = [path], {path.resolve()}
    for part in parts:
        if not part.is_file():
            raise InputError(
                f"{part}: the elevation model's file is not there; "
                "put it back, or set dem to where it is"
            )
        for tile in _tiles(part) if _is_mosaic(part) else ():
            if tile.resolve() not in seen:
                seen.add(tile.resolve())
                parts.append(tile)
    return parts


def _is_mosaic(path: Path) -> bool:
    with path.open("rb") as file:
        return b"<VRTDataset" in file.read(1024)


def _tiles(mosaic: Path) -> Iterator[Path]:
    try:
        elements = list(ElementTree.parse(mosaic).iter())
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise InputError(f"{mosaic}: the mosaic is damaged ({error}); build it again") from error
    for element in elements:
        # GDAL ignores case, and takes an attribute for an element of the same name.
        attributes = {name.lower(): value for name, value in element.attrib.items()}
        tag = element.tag.rpartition("}")[2].lower()
        if attributes.keys() & {"subclass", "sourcefilename"} or tag in ("subclass", "openoptions"):
            raise InputError(f"{mosaic}: only a plain mosaic of files is read; make it a GeoTIFF")
        if tag == "sourcefilename":
            name, relative = element.text or "", attributes.get("relativetovrt", "0")
            # Whatever GDAL might read as another name than the one checked here is refused.
            unclear = len(element) or name != name.strip() or relative not in ("0", "1")
            if unclear or _ADDRESS.search(name) or re.match(r"\w{2,}:|.*<", name, re.DOTALL):
                raise InputError(f"{mosaic}: its tile {name} is not a plain file; copy it here")
            yield (mosaic.resolve().parent / name if relative == "1" else Path(name)).absolute()


def _companions(parts: list[Path]) -> Iterator[Path]:
    """Overviews and masks, which GDAL opens unasked and in any format."""
    names = tuple(part.name.lower() for part in parts)
    for folder in {part.parent for part in parts}:
        for file in folder.iterdir():
            if file.suffix.lower() in (".ovr", ".msk") and file.name.lower().startswith(names):
                yield file
