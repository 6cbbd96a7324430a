"""Limits on the size of what the reader accepts. Each is far above real use."""

from report.errors import UserError

MEGABYTE = 1_000_000
FILE_BYTES = 500 * MEGABYTE
UNPACKED_WORKBOOK_BYTES = 250 * MEGABYTE
SHEET_CELLS = 20_000_000
SPAN_DAYS = 20_000
COUNT = 1e12
ROWS_ABOVE_TABLE = 100


def check_size(where: str, size: int, limit: int = 0) -> None:
    if size > (limit := limit or FILE_BYTES):
        message = f"This holds more than the limit of {limit // MEGABYTE} MB, packed or unpacked."
        raise UserError(where, message, suggestion="Keep only the places and columns you need.")
