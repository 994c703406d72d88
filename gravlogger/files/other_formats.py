"""Files that are recognised only in order to say what to do instead."""

import re

from gravlogger.files.decoding import Text

_CG5 = "a binary file of a CG-5: give the text dump (.txt) that Scintrex's SCTUTIL writes from it"
_PACKED = "a packed archive: unpack it first"
_GRID = "an image or an elevation model: give an elevation model with --set dem=FILE"
_PICTURE = "a picture or a PDF: type its rows into a CSV file or a workbook"
_BY_FIRST_BYTES = {
    b"\x08\x10": _CG5,
    b"\x10\x08": _CG5,
    b"\x1f\x8b": _PACKED,
    b"7z\xbc\xaf": _PACKED,
    b"Rar!\x1a": _PACKED,
    b"\xfd7zXZ": _PACKED,
    b"II*\0": _GRID,
    b"MM\0*": _GRID,
    b"II+\0": _GRID,
    b"%PDF-": _PICTURE,
    b"\x89PNG": _PICTURE,
    b"\xff\xd8\xff": _PICTURE,
    b"SQLite format 3\0": "a database: save its table as CSV, or merge it if it is a survey",
}
_CONTROL = re.compile("[\0-\x08\x0e-\x1f]")
_SENTENCE = re.compile(r"\$[A-Z]{2}(?:GGA|RMC|GSV|GSA|ZDA|GLL),")


def binary_format(data: bytes) -> str | None:
    """What a binary file is and what to do with it, if its first bytes tell."""
    return next((what for start, what in _BY_FIRST_BYTES.items() if data.startswith(start)), None)


def what_else(text: Text) -> str | None:
    """What a text is that none of our readers took."""
    head = "\n".join(text.head).strip()
    if not head and len(text.data) < 100_000:
        return "the file is empty: copy it again"
    if len(_CONTROL.findall(head)) > len(head) / 50:
        return "it is binary, not text: give a meter's text dump, a CSV file or a workbook"
    if _SENTENCE.search(head):
        return (
            "it is a GNSS receiver's log, which names no stations: put the positions in a station "
            "list, or log the receiver with --gnss"
        )
    if head.startswith(("<", "{", "[{", "[\n")):
        return "it is XML, HTML or JSON: save the table as CSV or xlsx"
    return None
