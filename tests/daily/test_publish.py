"""`evtxl publish`: values only, and never stale ones."""

import io
import re
import zipfile
from xml.etree import ElementTree

import pytest
import xlsxwriter

from evtxl import daily
from evtxl.daily.parts import Parts
from evtxl.daily.saved import parse
from evtxl.errors import DataError, InputError
from evtxl.functions import call
from evtxl.hosts.calc import libreoffice
from tests.daily.desk import CONTENTS, POSITIONS, edit, named, updated
from tests.office import need_calc

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning:openpyxl")

AT_95 = call("BOOK_RISK", CONTENTS.tables["Market"], POSITIONS, 0.95, "historical", 1, "base=USD")[1][1]


@pytest.fixture
def without_calc(monkeypatch):
    monkeypatch.setattr(libreoffice, "find", lambda: None)


def frozen(content):
    """Read a copy, which must be well formed, with no formula and nothing that points at a missing part."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for name in archive.namelist():
            text = archive.read(name).decode()
            ElementTree.fromstring(text)
            assert not re.search(r't="str"|calcChain|external|ORG.EVTXL|EVT_\w+\([^)]|BOOK_\w+\(', text), name
    copy = parse(content, "copy")
    assert not copy.has_formulas
    assert not any("(" in target for target in copy.names.values())
    return copy


def charts(saved):
    return [part for part in Parts(saved.content).namelist() if part.startswith("xl/charts/chart")]


def test_the_copy_has_every_value_and_chart(run, old, tmp_path, without_calc):
    before = daily.read(old)
    assert run("publish", old, "-o", tmp_path / "copy.xlsx")[0] == 0
    copy = frozen((tmp_path / "copy.xlsx").read_bytes())
    assert {name: sheet.rows for name, sheet in copy.sheets.items()} == {
        name: sheet.rows for name, sheet in before.sheets.items()
    }
    assert charts(copy) == charts(before) != []
    assert old.read_bytes() == before.content
    with pytest.raises(InputError, match="A PDF needs LibreOffice"):
        daily.publish(before, as_pdf=True)


def rewritten(path, change, added=None):
    """Change the text of each part of a file."""
    with Parts(path.read_bytes()) as source, zipfile.ZipFile(path, "w") as target:
        for part in source.namelist():
            target.writestr(part, change(source.read(part).decode()))
        for part, text in (added or {}).items():
            target.writestr(part, text)


def test_calls_that_are_links_to_the_add_in_as_excel_saves_them(old, without_calc):
    kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    link = f'<Relationship Id="rId99" Type="{kinds}/externalLink" Target="externalLinks/externalLink1.xml"/>'

    def change(text):
        text = re.sub(r"(<f[ >][^<]*)", lambda formula: re.sub(r"\b(EVT|BOOK)_\w+\(", r"[1]!\g<0>", formula[0]), text)
        text = text.replace(
            "</sheets>", '</sheets><externalReferences><externalReference r:id="rId99"/></externalReferences>'
        )
        return text.replace("</Relationships>", link * ("styles.xml" in text) + "</Relationships>")

    rewritten(
        old, change, {"xl/externalLinks/externalLink1.xml": "<externalLink/>", "xl/calcChain.xml": "<calcChain/>"}
    )
    assert any("[1]!BOOK_RISK(" in formula for formula in daily.read(old).sheets["Checks"].formulas.values())
    assert updated(old).left == []
    copy = daily.publish(daily.read(old))
    assert "checked against its inputs" in copy.note
    frozen(copy.content)


def test_a_changed_limit_beside_old_values_is_noticed(old, without_calc):
    rewritten(old, lambda text: text if "EVT_BLOCK" in text else text.replace("<v>9000</v>", "<v>1000</v>"))
    copy = daily.publish(daily.read(old))
    assert "built again" in copy.note
    assert "Limits: 1 in breach" in copy.verdict


def test_values_that_calc_left_stale_are_not_published(office, old, without_calc):
    with office.open(old) as book:
        book["Confidence"] = 0.9875
        book.save()
        assert "checked against its inputs" in daily.publish(daily.read(old)).note
        book.document.enableAutomaticCalculation(False)
        book["Total_VaR"]
        book["Confidence"] = 0.95
        book.save()
    assert frozen(daily.publish(daily.read(old)).content).value("Total_VaR") == pytest.approx(AT_95)


def test_a_table_that_grew_is_no_reason_to_doubt_the_values(office, old, without_calc):
    with office.open(old) as book:
        book["Positions!D4"] = [["n", "Asia", "spot", "USD", "Acme", 10.0]]
        book["Summary!Z1"] = "Checked by Kim"
        book.save()
        shown = book["Total_VaR"]
    copy = daily.publish(daily.read(old))
    assert "checked against its inputs" in copy.note
    assert frozen(copy.content).value("Total_VaR") == pytest.approx(shown)
    assert frozen(copy.content).sheets["Summary"][0, 25] == "Checked by Kim"


def test_only_the_names_and_highlights_that_need_no_add_in_stay(tmp_path, without_calc):
    with xlsxwriter.Workbook(tmp_path / "own.xlsx") as book:
        sheet, chart, look = book.add_worksheet("P (1)"), book.add_chart({"type": "line"}), book.add_format()
        sheet.write_formula("A1", "=[1]!EVT_VAR(B:B)", None, 2)
        names = {"Plain": "'P (1)'!$A$1", "Drawn": "OFFSET(Plain,0,0,9)", "Idle": "ABS(Plain)", "Risk": "EVT_ES(Plain)"}
        for name, target in names.items():
            book.define_name(name, f"={target}")
        chart.add_series({"values": "='P (1)'!Drawn"})
        sheet.insert_chart("C1", chart)
        for cell, rule in (("A1", "=A1>1"), ("A2", "=A1>EVT_ES(B:B)")):
            sheet.conditional_format(cell, {"type": "formula", "criteria": rule, "format": look})
    content = daily.publish(daily.read(tmp_path / "own.xlsx")).content
    assert sorted(parse(content, "copy").names) == ["Drawn", "Plain"]
    assert re.findall("<formula>(.*?)<", Parts(content).read("xl/worksheets/sheet1.xml").decode()) == ["A1&gt;1"]


def test_a_users_own_formulas_are_calculated_or_the_copy_is_refused(old, monkeypatch):
    def change(book):
        named(book, "Confidence").value = 0.95
        book.create_sheet("Mine")["A1"] = "=2*Total_VaR"
        book["Summary"].protection.sheet = True

    need_calc()
    edit(old, change)
    copy = frozen(daily.publish(daily.read(old)).content)
    assert [copy.value("Total_VaR"), copy.sheets["Mine"][0, 0]] == pytest.approx([AT_95, 2 * AT_95])
    monkeypatch.setattr(libreoffice, "find", lambda: None)
    with pytest.raises(DataError, match="has no stored values, and LibreOffice"):
        daily.publish(daily.read(old))


@pytest.mark.parametrize("mode", ["auto", "manual"])
def test_any_other_workbook_without_libreoffice(tmp_path, without_calc, mode):
    with xlsxwriter.Workbook(tmp_path / "own.xlsx") as book:
        book.set_calc_mode(mode)
        sheet = book.add_worksheet()
        sheet.write_formula("A1", '="<a> & "&"b"', None, "<a> & b")
        sheet.write_dynamic_array_formula("A2:A2", "=SEQUENCE(1)", None, 1)
    if mode == "manual":
        with pytest.raises(DataError, match="automatic calculation off"):
            daily.publish(daily.read(tmp_path / "own.xlsx"))
    else:
        copy = daily.publish(daily.read(tmp_path / "own.xlsx"))
        assert frozen(copy.content).sheets["Sheet1"].rows == [["<a> & b"], [1]]
        assert "unchecked" in copy.warnings[0]


def test_a_workbook_without_figures_is_refused(old, without_calc):
    edit(old, lambda book: setattr(named(book, "Base_Currency"), "value", "CHF"))
    with pytest.raises(DataError, match=r"no figures to publish.*CHF"):
        daily.publish(daily.read(old))


def test_pdf_needs_no_display(run, old, tmp_path, monkeypatch):
    need_calc()
    monkeypatch.delenv("DISPLAY", raising=False)
    monkeypatch.setenv("SAL_USE_VCLPLUGIN", "gen")
    assert run("publish", old, "-o", tmp_path / "copy.pdf")[0] == 0
    content = (tmp_path / "copy.pdf").read_bytes()
    assert content.startswith(b"%PDF")
    assert 1 < len(re.findall(rb"/Type\s*/Page\b", content)) <= 10
