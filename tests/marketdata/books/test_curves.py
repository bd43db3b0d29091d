import pytest

from evtxl.errors import InputError
from evtxl.marketdata import read_book
from tests.marketdata.books.support import day, records, said


@pytest.fixture
def curve(write):
    def curve(text, name="X", file="yields.csv"):
        return read_book(curves=[f"{name}={write(text, file)}"])

    return curve


@pytest.mark.parametrize(
    ("header", "kind"),
    [
        ('Date,"3 Mo","10 Yr"', None),
        ("observation_date,DGS3MO,DGS10", None),
        ("Time Period,RIFLGFCM03_N.B,RIFLGFCY10_N.B", None),
        ("Date,BC_3MONTH,BC_10YEAR", None),
        ("Date,3M,10Y", None),
        ("Date,13 WEEKS,120M", None),
        ("Datum,3 Monate,10 Jahre", None),
        ("Date,US 3-month yield,US 10-year yield", None),
        ("years:,0.25,10", None),
        ("Date,M3,Y10", None),
        ("date,BD.CDN.3M.DQ.YLD,BD.CDN.10YR.DQ.YLD", None),
        (",Nominal spot curve|years:,0.25,10", "zero"),
        ("Date,ZC025YR,ZC1000YR", "zero"),
        ("DATE,Spot rate 3-month (YC.B.U2.SR_3M),Spot rate 10-year maturity (YC.B.U2.SR_10Y)", "zero"),
        ("DATE,YC.B.U2.PY_3M,YC.B.U2.PY_10Y", "par annual"),
    ],
)
def test_headers_give_the_tenors_and_the_kind(curve, header, kind):
    market = curve(f"{header}|2024-01-16,0,4.125|2024-01-15,-0.25,4.5").market
    assert market[0] == ["date", "X 3M", "X 10Y"]
    assert market[-2:] == [[day("2024-01-15"), -0.25, 4.5], [day("2024-01-16"), 0, 4.125]]
    assert next((row[1] for row in market if row[0] == "kind"), None) == kind


def test_what_is_no_point_is_named(curve):
    book = curve("Date,1.5 Month,2 Yr,T10Y2Y,DFII10,5Y forward|2024-01-15,5,4,-0.2,1.7,3|2024-01-16,5,4,-0.2,1.7,3")
    assert book.market[0] == ["date", "X 2Y"]
    assert said(book.notes, "left out '1.5 Month', 'T10Y2Y', 'DFII10', '5Y forward'")


def test_one_yield_takes_its_tenor_from_the_file_or_the_flag(curve):
    text = "Date,Price,Open,High,Low,Change %|2024-01-16,4.1,4,4.2,3.9,2.5%|2024-01-15,4,4,4.1,3.9,0.1%"
    assert records(curve(text, file="Germany 10-Year Bond Yield.csv").market)[-1]["X 10Y"] == 4.1
    assert records(curve(text, name="X 2Y").market)[-1]["X 2Y"] == 4.1
    with pytest.raises(InputError, match='--curve "X 10Y=FILE"'):
        curve(text)


def test_a_long_file_and_percent_signs(curve):
    market = curve(
        "Date,Tenor,Yield|2024-01-15,2Y,4.5%|2024-01-15,5Y,4%|2024-01-16,2Y,4.25%|2024-01-16,5Y,3.75%"
    ).market
    assert records(market)[-1] == {"date": day("2024-01-16"), "X 2Y": 4.25, "X 5Y": 3.75}


def test_files_of_several_years_make_one_curve(write):
    years = [write("Date,1 Yr|2023-12-29,4.8", "a.csv"), write("Date,1 Yr,2 Yr|2024-01-02,4.7,4.3", "b.csv")]
    assert read_book(curves=[f"X={path}" for path in years]).market[1:] == [
        [day("2023-12-29"), 4.8, None],
        [day("2024-01-02"), 4.7, 4.3],
    ]
    years.append(write("Date,1 Yr|2024-01-02,4.9", "c.csv"))
    with pytest.raises(InputError, match=r"as 4\.7 and 4\.9 on 2024-01-02"):
        read_book(curves=[f"X={path}" for path in years])


@pytest.mark.parametrize(
    ("text", "name", "factors"),
    [
        ("Date,3 Mo,10 Yr|2024-01-15,5.4,4|2024-01-16,5.3,4.1", "X", ["X 3M", "X 10Y"]),
        ("Date,Price,Open|2024-01-15,4,4|2024-01-16,4.1,4", "X 10Y", ["X 10Y"]),
        ("Date,Zeta,DGS10|2024-01-15,50,4|2024-01-16,51,4.1", "X", ["Zeta", "X 10Y"]),
    ],
)
def test_a_curves_file_that_a_wildcard_takes_too_gives_no_yield_as_a_price(write, text, name, factors):
    prices, yields = write("Date,A|2024-01-15,5|2024-01-16,6", "a.csv"), write(text, "yields.csv")
    assert read_book([prices, yields], curves=[f"{name}={yields}"]).market[0] == ["date", "A", *factors]


def test_a_tenor_that_is_not_yet_published_is_left_out(write):
    path = write("Date,3 Mo,4 Mo|2022-10-17,4,|2022-10-18,4.04,|2022-10-19,4.07,4.32")
    book = read_book(write("Date,A|2022-10-17,5|2022-10-18,6", "a.csv"), curves=[f"X={path}"])
    assert book.market[0] == ["date", "A", "X 3M"]


@pytest.mark.parametrize(
    ("header", "words"),
    [
        ("Date,Italy 2 year bond,Spain 10 year bond", "differ by more"),
        (",Nominal forward curve|years:,2,10", "forward"),
    ],
)
def test_what_may_be_no_curve_is_warned_of(curve, header, words):
    assert said(curve(f"{header}|2024-01-15,3.8,3.1|2024-01-16,3.9,3.2").warnings, words)


def test_basis_points_in_a_header_are_the_unit(curve):
    assert curve("Date,2Y (bp)|2024-01-15,12|2024-01-16,13").market[1] == ["unit", "bp"]


def test_two_curves_in_one_file_are_refused(curve):
    with pytest.raises(InputError, match="could each be X 10Y"):
        curve("Date,Italy 10Y,Spain 10Y|2024-01-15,3.8,3.1|2024-01-16,3.9,3.2")
