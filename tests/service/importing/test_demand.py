import h5py
import numpy as np
import openpyxl
import pytest

from tests.service.importing.importer import (
    DEMAND,
    TRIPS,
    assumed,
    imported,
    refusal,
    tables,
    trips,
    written,
)

NAMES = ["Aéroport", "Old Town", "Docks"]
MATRIX = ",Aéroport,Old Town,Docks\nAéroport,,,1200.5\nOld Town,,,\nDocks,,30,\n"
REVERSED = {(end, start): count for (start, end), count in TRIPS.items()}


def demand(content, *flags):
    return imported(*tables(demand=content), *flags)


@pytest.mark.parametrize(
    "content",
    [
        DEMAND,
        MATRIX,
        "Peak\n\nTo;From;Pax\ndocks;AEROPORT;1.200,5\n;;\noldtown; Docks ;30\nTotal;;1.230,5",
        'from,to,trips\nAéroport,Docks,"1,000.25"\nDocks,Old Town,30\nAéroport,Docks,200.25',
        "To \\ From\tAéroport\tDocks\tSum\nOld Town\t-\t30\t30\nDocks\t1 200,5\t0\t1 200,5",
        "from,to,trips\n,,(per hour)\nAéroport,Docks,1200.5\nDocks,Old Town,30",
        ",Docks,Old Town,\nDocks,,30,30\nAéroport,1200.5,,1200.5\n,1200.5,30,1230.5",
        "Sum of trips,Origin\nDestination,Aéroport,Docks\nOld Town,,30\nDocks,1200.5,",
        "Peak hour\n,Docks,Old Town,Aéroport\nDocks,7,30\nAéroport,1200.5\nTotal,1207.5,30,0",
        [["origin", "destination", "trips"], [*NAMES[::2], 1200.5], [*NAMES[:0:-1], "30"]],
        [
            ["Exit stations", "Entry stations->"],
            [None, *NAMES, "Exits"],
            ["Old Town", None, None, 30, "=SUM(B3:D3)"],
            ["Docks", 1200.5, None, None, "=SUM(B4:D4)"],
            ["Entries", 1200.5, 0, 30, 1230.5],
        ],
    ],
)
def test_every_layout_gives_the_same_trips(content):
    assert trips(demand(content)) == TRIPS


@pytest.mark.parametrize("content", [DEMAND, MATRIX])
def test_transposing_swaps_origins_and_destinations(content):
    assert trips(demand(content, "--transpose")) == REVERSED


def test_a_period_is_chosen_and_scaled_to_an_hour():
    content = "hour,from,to,Riders 2019\nAM,Docks,Old Town,90\nPM,Docks,Old Town,7"
    flags = ["--column", "trips=Riders 2019", "--hours", 3, "--scale", 1.5]
    assert trips(demand(content, *flags, "--period", "am")) == {("Docks", "Old Town"): 45}
    assert '"AM", "PM"; choose, as in --where hour=AM' in refusal(*tables(demand=content), *flags)


def test_codes_that_a_spreadsheet_made_numbers_still_match():
    stations = "id,km,run_s\n012,0,0\n1.2,1,99"
    problem = imported(*tables(stations, [[None, 12, 1.2], [12, 0, 5], [1.2, 7, 0]]))
    assert trips(problem) == {("012", "1.2"): 5, ("1.2", "012"): 7}


def test_aliases_gather_zones_into_a_station():
    aliases = written("aliases.csv", "zone,station\nZ1,docks\nZ2,Docks")
    problem = demand("o,d,trips\nz1,Old Town,4\nZ2,Old Town,5\nZ1,Z2,8", "--aliases", aliases)
    assert trips(problem) == {("Docks", "Old Town"): 9}
    assert "8 trips from a station to itself" in assumed(problem)
    assert 'Nobody travels to or from "Aéroport"' in assumed(problem)


def test_an_unknown_station_is_refused_or_dropped_and_counted():
    files = tables(demand=DEMAND + "Dokcs,Old Town,69.5")
    complaint = 'od.csv row 4: station "Dokcs" is not on the line; did you mean "Docks"?'
    assert complaint in refusal(*files)
    problem = imported(*files, "--drop-unknown")
    assert trips(problem) == TRIPS
    assert "69.5 trips (5.3%) are left out" in assumed(problem)


def test_a_label_that_fits_two_stations_is_refused():
    files = tables("id,name,km,run_s\n1,Park,0,0\n2,Park,1,99", "from,to,trips\nPark,2,5")
    assert 'could be any of "1", "2"' in refusal(*files)


def test_a_sheet_is_chosen_by_name():
    book = openpyxl.Workbook()
    for title, count in (("AM", 1), ("PM", 2)):
        sheet = book.create_sheet(title)
        sheet.append(["from", "to", "trips"])
        sheet.append(["Docks", "Old Town", count])
    book.save("od.xlsx")
    files = [*tables(demand=None), "--demand", "od.xlsx"]
    assert trips(imported(*files, "--sheet", "pm")) == {("Docks", "Old Town"): 2}
    assert 'choose from "Sheet", "AM", "PM"' in refusal(*files, "--sheet", "night")


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        ("a,b\nDocks,5", "is neither a matrix"),
        ("a,b,c\nDocks,Old Town,5", '--column origin="a" --column destination="b"'),
        (",Docks,Old Town,Docks\nDocks,,1,\nOld Town,2,,3", '"Docks" is also in column B'),
        (MATRIX.replace(",30,", ",thirty,"), '"thirty" is not a number'),
        ("from,to,n\nDocks,Old Town,5", "--column trips=HEADING"),
        ("from,to,trips\nDocks,Old Town,-5", 'row 2, column C: "-5" must be from 0'),
        ("from,to,trips\nDocks,Old Town,n/a", '"n/a" is not a number'),
        ("from,to,trips\n,Old Town,5", "row 2: the origin is blank"),
        ("from,to,trips\nDocks,Old Town,0", "has no trips"),
        (MATRIX + ",0,31,1200.5", "has no station beside it"),
        (MATRIX.replace(",30,", ",30,,30"), "has no station above it"),
        ("Alighting stop" + MATRIX, "give --transpose if they are"),
        (",Entry station\n" + MATRIX, "give --transpose if they are"),
        (MATRIX + "\n" + MATRIX, "keep one matrix to a sheet"),
        ([["from", "to", "trips"], ["Docks", "Old Town", "#REF!"]], '"#REF!" is not a number'),
        ([["from", "to", "trips"], ["Docks", "Old Town", "=2*3"]], "calculate and save"),
    ],
)
def test_demand_that_could_be_misread_is_refused(content, complaint):
    assert complaint in refusal(*tables(demand=content))


@pytest.mark.parametrize(
    ("content", "remark"),
    [
        (DEMAND.partition("\n")[2], 'taken for "origin", "destination", "trips"'),
        ("Peak hour\n\n1;Aéroport;Docks;1200,5\n1;Docks;Old Town;30", "has no headings"),
        (DEMAND.replace("trips", "Riders (May 2012)"), 'are the column "Riders (May 2012)"'),
        (MATRIX[1:], "has no corner cell"),
        (MATRIX.replace("Old Town,,,\n", ""), '"Old Town" has a column but no row'),
        (
            ",Docks,Remarks,Old Town,Aéroport,\nDocks,,new,30,,x\nOld Town,,2019\n"
            "Aéroport,1200.5,seen\nChecked by,AB,,CD,EF",
            'hold text, and are skipped: "Remarks", "F"',
        ),
    ],
)
def test_a_layout_that_takes_a_guess_says_so(content, remark):
    problem = demand(content)
    assert trips(problem) == TRIPS
    assert remark in assumed(problem)


def test_numbered_stations_need_no_headings():
    problem = imported(*tables("id,km,run_s\n1,0,0\n2,1,99\n3,2,99", "1,2,3\n2,3,1\n3,1,2"))
    assert trips(problem) == {("1", "2"): 3, ("2", "3"): 1, ("3", "1"): 2}


def test_a_matrix_that_ends_within_its_last_row_is_queried():
    content = ",Aéroport,Old Town,Docks\nAéroport,,1,2\nOld Town,3,,4\nDocks,5"
    assert 'Only the last row of od.csv, "Docks", has blanks' in assumed(demand(content))
    assert "cut short" not in assumed(demand(content + ",6"))


def omx(**members):
    with h5py.File("od.omx", "w") as file:
        for name, values in members.items():
            file[name.replace("_", "/")] = values
    return [*tables(demand=None), "--demand", "od.omx"]


def test_an_omx_matrix_is_read_by_its_lookup():
    values = np.array([[0, 0, 1200.5], [0, 0, 0], [0, 30, 0]])
    files = omx(data_am=values, data_pm=values.T, lookup_name=[name.encode() for name in NAMES])
    assert trips(imported(*files, "--sheet", "am")) == TRIPS
    assert trips(imported(*files, "--sheet", "pm", "--transpose")) == TRIPS
    assert 'give --sheet one of "am", "pm"' in refusal(*files)


@pytest.mark.parametrize(
    ("values", "complaint"),
    [
        (np.full((2, 2), np.nan), 'nan, from zone "1" to "1"'),
        (np.ones((2, 3)), "not a square matrix"),
        (np.zeros((1501, 1501), "u1"), "over the limit of 1,500"),
    ],
)
def test_an_unusable_omx_matrix_is_refused(values, complaint):
    assert complaint in refusal(*omx(data_am=values))


def mark(member, **attributes):
    with h5py.File("od.omx", "r+") as file:
        file[member].attrs.update(attributes)


@pytest.mark.parametrize("marker", [-1, np.array([-1.0]), b"-1", np.nan, 99999.9])
def test_an_omx_marker_for_missing_values_is_no_trips(marker):
    gap = float(np.ravel(marker)[0])
    values = np.array([[gap, gap, 1200.5], [gap, 0, 0], [0, 30, 0]], "f4")
    files = omx(data_am=values, lookup_name=[name.encode() for name in NAMES])
    mark("data/am", NA=marker)
    assert trips(imported(*files)) == TRIPS


@pytest.mark.parametrize("dimensions", [(0, 1), (np.array([0]), np.array([1])), ("row", "col")])
@pytest.mark.parametrize("flags", [[], ["--lookup", "a"], ["--lookup", "b,a"]])
def test_an_omx_lookup_names_only_its_own_dimension(dimensions, flags):
    rows, columns = ["Aéroport".encode(), b"Docks"], [b"Old Town", b"Docks"]
    files = omx(data_am=[[0, 1200.5], [30, 0]], lookup_a=columns, lookup_b=rows)
    mark("lookup/b", DIM=dimensions[0])
    mark("lookup/a", DIM=dimensions[1])
    assert trips(imported(*files, *flags)) == TRIPS
    assert trips(imported(*files, *flags, "--transpose")) == REVERSED


def test_an_omx_lookup_of_the_rows_is_not_lent_to_the_columns():
    files = omx(data_am=np.ones((3, 3)), lookup_name=[name.encode() for name in NAMES])
    mark("lookup/name", DIM=0)
    assert "for each of its 3 columns" in refusal(*files)


def test_an_omx_matrix_need_not_be_square():
    values = [[0, 0, 1200.5], [0, 30, 0]]
    names = [name.encode() for name in NAMES]
    assert trips(imported(*omx(data_am=values, lookup_o=names[::2], lookup_d=names))) == TRIPS
