"""How much one file may hold. Each limit lies far above what a crew brings."""

from gravlogger.errors import InputError

FILE_BYTES = 500_000_000
LINE_CHARACTERS = 100_000
COLUMNS = 1_000
WORKBOOK_UNPACKED_BYTES = 500_000_000
SHEET_CELLS = 20_000_000
"""In the rectangle from a sheet's first cell to its last filled row and column."""
HEADER_SEARCH_ROWS = 200
CALIBRATION_ROWS = 20_000
SETTINGS_BYTES = 1_000_000


def check_file_size(name: str, size_bytes: int) -> None:
    if size_bytes > FILE_BYTES:
        raise InputError(
            f"{name}: at {size_bytes / 1e6:,.0f} MB it is over the size limit of "
            f"{FILE_BYTES / 1e6:.0f} MB: split it into several files"
        )
