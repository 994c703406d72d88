"""Stations as KML placemarks, with their values as typed fields and in a balloon."""

import html
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

from gravlogger.files.exports.delivery import Delivery, units_of
from gravlogger.files.exports.points import coordinates
from gravlogger.files.text_tables import decimals_for
from gravlogger.text import printable

_TYPES = {"f": "double", "i": "int", "b": "int"}
_IN_THE_BALLOON = re.compile(
    r"station|state|height_m|gravity(_sd)?_mgal|(free_air|bouguer)_anomaly_mgal|bouguer_sd_mgal"
)


def write_kml(delivery: Delivery, name: str, path: Path) -> None:
    """Stations with no position are left out."""
    table = delivery.table(name)
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = SubElement(root, "Document")
    _add(document, "name", delivery.title)
    SubElement(document, "Snippet", maxLines="0")
    units = {f"unit of {column}": unit for column, unit in units_of(table).items()}
    _add(document, "description", _as_html(delivery.about() | delivery.setting_values | units))
    # The usual balloon shows the name too, and would take it for HTML.
    balloon = SubElement(SubElement(document, "Style", id="station"), "BalloonStyle")
    _add(balloon, "text", "$[description]")
    schema = SubElement(document, "Schema", name=name, id="values")
    for column, values in table.items():
        SubElement(schema, "SimpleField", name=column, type=_TYPES.get(values.dtype.kind, "string"))
    folder = SubElement(document, "Folder")
    _add(folder, "name", name)
    forms = {
        column: f".{decimals_for(column, values)}f" if values.dtype.kind == "f" else ""
        for column, values in table.items()
        if _IN_THE_BALLOON.fullmatch(column)
    }
    for point, row in zip(coordinates(table), table.rows(), strict=True):
        if point:
            _add_placemark(folder, point, row, forms)
    indent(root, "")
    ElementTree(root).write(path, encoding="UTF-8", xml_declaration=True)


def _add_placemark(
    folder: Element, point: tuple[float, float], row: dict[str, Any], forms: dict[str, str]
) -> None:
    known = {column: value for column, value in row.items() if value is not None}
    placemark = SubElement(folder, "Placemark")
    _add(placemark, "name", row["station"])
    SubElement(placemark, "Snippet", maxLines="0")
    shown = {column: format(known[column], forms[column]) for column in forms if column in known}
    _add(placemark, "description", _as_html(shown))
    _add(placemark, "styleUrl", "#station")
    data = SubElement(SubElement(placemark, "ExtendedData"), "SchemaData", schemaUrl="#values")
    for column, value in known.items():
        _add(data, "SimpleData", str(value)).set("name", column)
    _add(SubElement(placemark, "Point"), "coordinates", f"{point[0]:.9f},{point[1]:.9f}")


def _add(parent: Element, tag: str, text: str) -> Element:
    """XML has no way to hold a control character, or the last two codes of a plane."""
    element = SubElement(parent, tag)
    element.text = re.sub("[\ufffe\uffff]", "\ufffd", printable(text))
    return element


def _as_html(pairs: Mapping[str, str]) -> str:
    rows = (
        f"<tr><td>{html.escape(k)}</td><td>{html.escape(v)}</td></tr>" for k, v in pairs.items()
    )
    return f"<table>{''.join(rows)}</table>"
