"""openpyxl reads the workbooks that geosluice writes, and geosluice reads openpyxl's."""

import json
import subprocess
import tempfile
from datetime import datetime, time, timedelta
from pathlib import Path

from openpyxl import Workbook, load_workbook
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900

BIN = Path(__file__).resolve().parent.parent / "bin" / "geosluice.js"

# A cell's value, its number format, and what geosluice gives for it.
CELLS = {
    "address": ("Paris, France", "General", "Paris, France"),
    "text": (" Zoë & <東京>\n😀 ", "General", " Zoë & <東京>\n😀 "),
    "postcode": (501, "00000", "00501"),
    "rounded": (48.858372, "0.00", 48.858372),
    "id": (123456789012345, "General", 123456789012345),
    "share": (0.125, "0.0%", "12.5%"),
    "open": (True, "General", True),
    "day": (datetime(2024, 3, 5), "dd/mm/yyyy", "05/03/2024"),
    "local_day": (datetime(2024, 3, 5), "mm-dd-yy", "2024-03-05"),
    "moment": (datetime(2024, 3, 5, 18, 30, 15), "yyyy-mm-dd h:mm:ss", "2024-03-05 18:30:15"),
    "clock": (time(18, 30), "hh:mm", "18:30"),
    "span": (timedelta(hours=36), "[h]:mm:ss", "36:00:00"),
}


def geocode(source: Path, *flags: str | Path) -> str:
    command = ["node", BIN, "geocode", source, "--provider", "offline", "-q", "--fields", "status,lat", *flags]
    return subprocess.run(command, cwd=source.parent, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout


def expect(found: object, wanted: object) -> None:
    if found != wanted:
        raise SystemExit(f"xlsx: expected {wanted!r}, found {found!r}")


def check_theirs(folder: Path, epoch: datetime) -> None:
    book = Workbook()
    book.epoch = epoch
    sheet = book.create_sheet("Shops")
    sheet.append(["Shops of the year"])
    sheet.append([])
    sheet.append(list(CELLS))
    for column, (value, number_format, _) in enumerate(CELLS.values(), 1):
        sheet.cell(4, column, value).number_format = number_format
    source, output = folder / "theirs.xlsx", folder / f"again-{epoch.year}.xlsx"
    book.save(source)

    row = json.loads(geocode(source, "--to", "ndjson"))
    expect({name: row[name] for name in CELLS}, {name: given for name, (_, _, given) in CELLS.items()})
    geocode(source, "-o", output)
    expect([cell.value for cell in load_workbook(output).active[2]][: len(CELLS)], [v for v, _, _ in CELLS.values()])


def check_ours(folder: Path) -> None:
    row = {"address": "Paris, France", "formula": "=1+1", "zip": "00501", "lines": "a\r\nb", "n": -1.5, "no": False}
    source, output = folder / "rows.ndjson", folder / "ours.xlsx"
    source.write_text(f"{json.dumps({**row, 'big': 2**53 + 1, 'none': None})}\n" * 5000, encoding="utf-8")
    geocode(source, "-o", output)

    sheet = load_workbook(output).active
    expect([cell.value for cell in sheet[1]], [*row, "big", "none", "geo_status", "geo_lat"])
    expect((sheet.max_row, sheet.freeze_panes, sheet["A1"].font.b), (5001, "A2", True))
    *cells, _, latitude = sheet[5001]
    expect([cell.value for cell in cells], [*row.values(), str(2**53 + 1), None])
    expect((cells[1].data_type, round(latitude.value)), ("s", 49))


def check_empty(folder: Path) -> None:
    source, output = folder / "header.csv", folder / "header.xlsx"
    source.write_text("address\n", encoding="utf-8")
    geocode(source, "-o", output)
    expect(list(load_workbook(output).active.values), [("address", "geo_status", "geo_lat")])


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for epoch in (CALENDAR_WINDOWS_1900, CALENDAR_MAC_1904):
            check_theirs(folder, epoch)
        check_ours(folder)
        check_empty(folder)
    print("xlsx: openpyxl and geosluice read each other's workbooks")


if __name__ == "__main__":
    main()
