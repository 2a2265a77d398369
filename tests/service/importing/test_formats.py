"""Compressed files, Parquet, other workbooks, and tables that are streamed."""

import bz2
import gzip
import io
import lzma
import random
import tarfile
import zipfile
from datetime import datetime
from pathlib import Path

import duckdb
import pytest

from tests.service.importing.importer import (
    DEMAND,
    FIVE_STATIONS,
    STATIONS,
    TRIPS,
    assumed,
    imported,
    refusal,
    tables,
    trips,
    written,
)
from turnback_service.files.importing.tables import records, table
from turnback_service.files.importing.tables.packing import zstd

# Generated. Its sheet "Trips" holds DEMAND for two dates, and "Broken" has a #DIV/0!.
OLD_WORKBOOK = Path(__file__).parent / "demand.xls"


def zipped(data, *names):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in names or ("README.txt", "data/od.csv", "__MACOSX/._od.csv"):
            archive.writestr(name, data)
    return packed.getvalue()


def tarred(data):
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w:gz") as archive:
        member = tarfile.TarInfo("od.csv")
        member.size = len(data)
        archive.addfile(member, io.BytesIO(data))
    return packed.getvalue()


def parquet(query):
    duckdb.execute(f"COPY ({query}) TO 'made.parquet'")
    return Path("made.parquet").read_bytes()


PACKINGS = [gzip.compress, bz2.compress, lzma.compress, zstd.compress, zipped, tarred]


@pytest.mark.parametrize("pack", PACKINGS)
def test_a_compressed_table_is_read_like_the_plain_one(pack):
    stations, demand = pack(STATIONS.encode()), pack(DEMAND.encode("utf-16"))
    assert trips(imported(*tables(stations, demand))) == TRIPS
    assert "is damaged or cut short" in refusal(*tables(stations, demand[:-30]))


def test_an_archive_of_several_tables_is_refused():
    assert 'holds "am.csv", "pm.csv"' in refusal(*tables(demand=zipped(DEMAND, "am.csv", "pm.csv")))


def test_parquet_holds_stations_a_long_table_or_a_matrix():
    tables()
    stations, long = parquet("FROM 'stations.csv'"), parquet("FROM 'od.csv'")
    # As pandas writes it, with the index last.
    matrix = parquet(
        "FROM (VALUES (1200.5, 'NaN'::DOUBLE, 0, 'Aéroport'), (NULL, 30, 0, 'Docks')) "
        'AS cells(Docks, "Old Town", Aéroport, __index_level_0__)'
    )
    for demand in (long, matrix, gzip.compress(long)):
        assert trips(imported(*tables(stations, demand))) == TRIPS
    assert "od.csv: cannot be read" in refusal(*tables(stations, long[:-30]))


def test_parquet_keeps_its_types_and_its_text_stays_text():
    demand = parquet(
        "FROM (VALUES (DATE '2027-03-01', 8.0, 'King''s', 'Docks', 1.234), "
        "(DATE '2027-03-02', 8.0, 'King''s', 'Docks', -1), "
        "(DATE '2027-03-01', 9.0, 'Docks', 'King''s', 7)) AS t(day, hour, \"from\", \"to\", trips)"
    )
    files = [*tables(STATIONS.replace("Aéroport", "King's"), None), "--demand"]
    files += [written("it's [1]*.parquet", demand), "--where", "from=King's", "--where", "hour=8"]
    assert trips(imported(*files, "--where", "day=2027-03-01")) == {("King's", "Docks"): 1.234}
    assert 'row 2, column E: "-1" must be from 0' in refusal(*files, "--mean-over", "day")


def test_an_old_workbook_is_read_and_its_errors_are_refused():
    files = tables(demand=OLD_WORKBOOK.read_bytes())
    assert trips(imported(*files, "--where", "date=2027-03-01", "--hours", 1)) == TRIPS
    assert '"#DIV/0!" is not a number' in refusal(*files, "--sheet", "Broken")


def open_document(extra=""):
    def cell(text):
        if text[0].isdigit():
            return f'<table:table-cell office:value-type="float" office:value="{text}" {extra}/>'
        shown = f"<text:p>{text}</text:p>"
        return f'<table:table-cell office:value-type="string">{shown}</table:table-cell>'

    rows = ("".join(map(cell, line.split(","))) for line in DEMAND.splitlines())
    body = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="Trips">{body}</table:table>')
    return packed.getvalue()


def test_an_open_document_sheet_is_read_unless_it_has_errors():
    assert trips(imported(*tables(demand=open_document()))) == TRIPS
    assert "gives an error" in refusal(*tables(demand=open_document('calcext:value-type="error"')))


def test_a_formula_whose_result_is_empty_text_is_a_blank():
    written("od.xlsx", [[None, "Docks", "Old Town"], ["Docks", '=""', 30], ["Old Town", 4]])
    packed = io.BytesIO()
    with zipfile.ZipFile("od.xlsx") as book, zipfile.ZipFile(packed, "w") as saved:
        for name in book.namelist():
            saved.writestr(name, book.read(name).replace(b'<c r="B2">', b'<c r="B2" t="str">'))
    assert sorted(trips(imported(*tables(demand=packed.getvalue()))).values()) == [4, 30]


def generated_days():
    chance, names = random.Random(0), ["Alder", "Birch", "Cedar", "Damson", "Elm"]
    rows = [
        [f"2027-03-0{day}", hour, *chance.sample(names, 2), chance.randrange(400) / 8]
        for day in (1, 2, 3)
        for hour in (7, 8)
        for _ in range(12)
    ]
    return [["date", "hour", "from", "to", "trips"], *rows]


DAYS = "".join(",".join(map(str, row)) + "\n" for row in generated_days())
LAST = "2027-03-03,8,Alder,Elm,"
VARIANTS = {
    "plain": DAYS,
    "titles and footnotes": f'"Counts,\nby hour"\n\n{DAYS}\nSource: the gates\n',
    "utf-16 and CRLF": DAYS.replace("\n", "\r\n").encode("utf-16"),
    "cp1252": (DAYS + LAST.replace("Elm", "Élm") + "5").encode("cp1252"),
    "decimal commas": "sep=;\n" + DAYS.replace(",", ";").replace(".", ","),
    "grouped digits": DAYS + LAST + '"1,234.5"',
    "spaces before quotes": DAYS + LAST.replace("Elm", '   "Elm"') + " 5 ",
    "totals and a new page": DAYS + "Total,,,,9\n,,Total,,9\n" + DAYS,
    "empty cells beyond": DAYS + LAST + "5,,,\n,,,,\n" + LAST,
    "timestamps": DAYS.replace("date,hour", "when")
    .replace(",7,", " 07:15:00,")
    .replace(",8,", " 08:59:01,"),
    "a word for a number": DAYS + "\n\n" + LAST + "many",
    "a cell too many": DAYS + LAST + "1,234",
    "an open quotation": DAYS + '"' + LAST + "5\n" + LAST + "6\n",
    "an unknown station": DAYS + "\n" + LAST.replace("Elm", "Yew") + "5",
    "a workbook": [[], *([None, *row] for row in generated_days())],
    "a workbook with an error": [*generated_days(), ["2027-03-03", 8, "Alder", "Elm", "#N/A"]],
}


FAULTS = {
    "a word for a number": 'row 76, column E: "many" is not a number',
    "a cell too many": 'row 74, column F: "234" lies under no heading',
    "an open quotation": "line 74: a quotation mark is never closed",
    "an unknown station": 'row 75: station "Yew"',
    "a workbook with an error": 'row 74, column E: "#N/A" is not a number',
}
# From Alder to Elm, beside those of DAYS.
MORE_TRIPS = {
    "cp1252": 5,
    "grouped digits": 1234.5,
    "spaces before quotes": 5,
    "empty cells beyond": 5,
}


@pytest.mark.parametrize("name", VARIANTS)
def test_a_long_table_is_read_however_it_was_saved(name, monkeypatch):
    # Several batches, and rows beyond those from which the layout is told.
    monkeypatch.setattr(records, "_BATCH_ROWS", 7)
    monkeypatch.setattr(table, "HEAD_ROWS", 10)
    flags = [*tables(FIVE_STATIONS, VARIANTS[name]), "--mean-over", "date", "--by-period", "hour"]
    if name in FAULTS:
        assert FAULTS[name] in refusal(*flags)
        return
    total = sum(row[-1] for row in generated_days()[1:]) + MORE_TRIPS.get(name, 0)
    total *= 2 if name == "totals and a new page" else 1
    periods = imported(*flags)["demand_periods"]
    assert sum(sum(trips(each).values()) for each in periods) == pytest.approx(total / 3)


def test_the_first_accent_may_be_far_from_the_top():
    rows = "from,to,trips\n" + "Docks,Old Town,1\n" * 20_000 + "Aéroport,Docks,5\n"
    for encoding in ("utf-8", "cp1252", "utf-16-le"):
        assert trips(imported(*tables(demand=rows.encode(encoding))))["Aéroport", "Docks"] == 5


@pytest.mark.parametrize("formula", [None, "=1+1"])
def test_midnight_in_a_workbook_is_a_time_like_the_others(formula):
    hours = [[datetime(2027, 3, 1, hour), "Docks", "Old Town", 50 + hour] for hour in (0, 0, 1)]
    files = tables(demand=[["Counts", formula], ["when", "from", "to", "trips"], *hours])
    assert 'several values of "hour", "0", "1"' in refusal(*files)
    assert trips(imported(*files, "--where", "hour=0")) == {("Docks", "Old Town"): 100}


@pytest.mark.parametrize("kind", ["TIMESTAMPTZ", "TIMESTAMPTZ_NS"])
def test_parquet_without_its_zone_is_asked_for_one(kind):
    demand = parquet(
        f"SELECT '2027-07-01 0{{}}:00:00+00'.format(h)::{kind} AS t, 'Docks' AS origin, "
        "'Old Town' AS destination, 10 * h AS trips FROM range(5, 9) hours(h)"
    )
    files = [*tables(demand=demand), "--where", "hour=8"]
    assert "--timezone" in refusal(*files)
    assert list(trips(imported(*files, "--timezone", "Europe/Berlin")).values()) == [60]
    assert "is not a zone" in refusal(*files, "--timezone", "Berlin")


def test_a_table_may_have_more_cells_than_a_matrix():
    rows = "from,to,trips,a,b,c,e,f,g,h\n" + "Docks,Old Town,2,,,,,,,x\n" * 210_000
    problem = imported(*tables(demand=gzip.compress(rows.encode())))
    assert trips(problem) == {("Docks", "Old Town"): 420_000}
    assert "are added up: 209,999" in assumed(problem)
