"""Encodings, decimal marks, damage and size."""

import io
import zipfile

import openpyxl
import pytest

from tests.service.importing.importer import (
    DEMAND,
    STATIONS,
    TRIPS,
    assumed,
    imported,
    of_stations,
    refusal,
    tables,
    trips,
)


def named_line(name, encoding):
    return tables(STATIONS.replace("Aéroport", name).encode(encoding), None)


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings_and_line_ends_make_no_difference(encoding, newline):
    saved = (text.replace("\n", newline).encode(encoding) for text in (STATIONS, DEMAND))
    assert trips(imported(*tables(*saved))) == TRIPS


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("天府广场", "gb18030"),
        ("Estação", "cp1252"),
        ("Zürich", "cp1252"),
        ("Арбат", "cp1251"),
        ("동대문역사", "cp949"),
    ],
)
def test_a_guessed_code_page_is_announced_with_a_sample(name, encoding):
    problem = imported(*named_line(name, encoding))
    assert of_stations(problem, "name")[0] == name
    assert f'is in {encoding}, which gives "{name}"' in assumed(problem)


def test_a_named_code_page_applies_only_to_files_that_are_not_unicode():
    stations, demand = (text.replace("Aéroport", "Nørreport") for text in (STATIONS, DEMAND))
    files = tables(stations.encode("cp865"), demand)
    assert trips(imported(*files, "--encoding", "cp865"))["Nørreport", "Docks"] == 1200.5
    assert '"latin-99" is unknown' in refusal(*files, "--encoding", "latin-99")


@pytest.mark.parametrize(("mark", "count"), [("point", 1234), ("comma", 1.234)])
def test_an_ambiguous_number_needs_its_decimal_mark(mark, count):
    files = tables(demand="from;to;trips\nDocks;Old Town;1,234")
    assert '"1,234" could be 1234 or 1.234' in refusal(*files)
    assert trips(imported(*files, "--decimal", mark)) == {("Docks", "Old Town"): count}


def test_other_numbers_settle_an_ambiguous_one():
    content = "from;to;trips\nDocks;Old Town;1.234\nOld Town;Docks;0,5"
    assert sorted(trips(imported(*tables(demand=content))).values()) == [0.5, 1234]


def oversized_archive():
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr("xl/workbook.xml", "")
        archive.infolist()[0].file_size = 2**30
    return data.getvalue()


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        ("\n\n", "is empty"),
        ("from;to;trips\nDocks;Old Town;1,5\nOld Town;Docks;2.5", "table's decimal comma"),
        ('from,to,trips\n"Docks,Old Town,1\nOld Town,Docks,2', "line 2: a quotation mark"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "is damaged, has a password"),
        (b"PK\x03\x04 cut short", "is damaged"),
        (b"%PDF-1.7\0\0\0", "is not a text file"),
        pytest.param(oversized_archive(), "over the limit of 512 MiB", id="oversized"),
        pytest.param(("," * 1000 + "\n") * 2001, "over 2,000,000 cells", id="wide"),
    ],
)
def test_an_unreadable_file_is_refused_with_its_cause(content, complaint):
    assert complaint in refusal(*tables(demand=content))


def test_a_swollen_feed_is_refused_unread():
    tables(demand=oversized_archive())
    assert "over the limit of 512 MiB" in refusal("--gtfs", "od.csv")


@pytest.mark.parametrize(
    ("flag", "sheet_flag"), [("--stations", "--stations-sheet"), ("--demand", "--sheet")]
)
def test_a_cover_sheet_is_named_as_the_cause(flag, sheet_flag):
    book = openpyxl.Workbook()
    book.active.append(["Exported on Monday"])
    book.create_sheet("Data")
    book.save("covered.xlsx")
    complaint = refusal(*tables(), flag, "covered.xlsx")
    assert f'Only the first sheet was read; {sheet_flag} can choose "Data"' in complaint
