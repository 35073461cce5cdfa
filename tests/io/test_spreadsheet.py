import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from crossreg import InputError
from crossreg.io import spreadsheet
from crossreg.io.spreadsheet import read_sheet

KNOWN = ["psi_r", "psi_e", "a", "E", "R"]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("sheets") / "clones.csv"

    def written(content, encoding="utf-8", labels=()):
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return read_sheet(path, KNOWN, labels)

    return written


@given(
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]),
    form=st.sampled_from([",.", ";,", ";.", "\t.", "\t,", ",,"]),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    title=st.sampled_from(["", "Clones of 2026", "Sweep of psi_r, psi_e", "E", "12"]),
    name=st.sampled_from(["psi_e", " psi e\xa0", "ψ_e", "ψe"]),
    first=st.floats(1e-9, 1e9),
)
def test_what_spreadsheets_save(read, encoding, form, newline, title, name, first):
    delimiter, mark = form
    name = name if encoding != "cp1252" else name.replace("ψ", "psi")
    values = [f"{value!r}".replace(".", mark) for value in (first, 5.5)]
    values = [f'"{value}"' if delimiter == mark else f" {value} " for value in values]
    rows = [[title], [], ["clone", name, "E", ""], ["Zoë", values[0], "7"], ["", "", ""]]
    rows += [['"a;b,c"', values[1], "1e3", ""]]
    sheet = read(newline.join(map(delimiter.join, rows)), encoding)
    assert {k: x.tolist() for k, x in sheet.numbers.items()} == {
        "psi_e": [first, 5.5],
        "E": [7, 1000],
    }
    assert sheet.labels["clone"].tolist() == ["Zoë", "a;b,c"]
    assert (sheet.locate(1), len(sheet.notices)) == ("line 6", bool(title))


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("a\n5,5\n6\n", [5.5, 6]),
        ("sep=;\na;E\n1,175;2\n", [1.175]),
        ("a  E\n1.5   2\n", [1.5]),
        (",a\n0,1.5\n1,2\n", [1.5, 2]),
        ("a;E\n1.000;1\n2.5;1", [1, 2.5]),
    ],
)
def test_other_forms(read, text, values):
    assert read(text).numbers["a"].tolist() == values


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("psi_e,psi_x\n1,2\n", "unknown column 'psi_x'; did you mean"),
        ("pse_e;b\n1;2\n", "unknown column 'pse_e'; did you mean 'psi_e'"),
        ("?_e;a\n1;2\n", "a Greek letter needs a file in UTF-8"),
        ("a\tE\n1,000\t2\n", "line 2: '1,000' is ambiguous"),
        ("a\n1,000\n", "line 2: '1,000' is ambiguous"),
        ("a;E\n1.000;2\n", "line 2: '1.000' is ambiguous"),
        ("a;E\n1,5;2\n2.5;1\n", "ambiguous, since line . has .* and line . has"),
        ("a;E\n1.234,5;2\n", "without a separator of thousands"),
        ("a,E\n1,5,2\n", "line 2 has 3 cells.* decimal comma"),
        ("a,E\n1,\n", "line 2: E is empty"),
        ("a,E\n1,2\n#N/A,2\n", "line 3: a is '#N/A', which is not a number"),
        ("a,E\nx,y\n", "line 2: a is 'x'"),
        ("a,,E\n1,2,3\n", "column that has no name"),
        ("psi_e,ψ_e\n1,2\n", "two columns stand for 'psi_e'"),
        ("1,2\n3,4\n", "no header"),
        ("", "no header"),
        ("a,E\n", "no rows"),
        ("name\nx\n", "no column has a known name"),
        (b"PK\x03\x04....", "workbook"),
        (b"PAR1....", "truncated or damaged"),
        (b"\x89PNG\r\n\x1a\n\x01\x02", "neither Parquet nor text"),
    ],
)
def test_refusals(read, content, message):
    with pytest.raises(InputError, match=rf"clones\.csv: .*{message}"):
        read(content)


def test_parquet_and_numbers_as_labels(read):
    frame = pd.DataFrame({"ψ_e": np.float32([1.5, 2]), "id": [7, 8], "kind": ["x", None]})
    with pytest.raises(InputError, match="unknown column 'id'"):
        read(frame.to_parquet())
    sheet = read(frame.to_parquet(), labels=["id"])
    assert sheet.numbers["psi_e"].tolist() == [1.5, 2]
    assert {k: x.tolist() for k, x in sheet.labels.items()} == {"id": [7, 8], "kind": ["x", ""]}


def test_the_limit(read, monkeypatch):
    monkeypatch.setattr(spreadsheet, "MOST_ROWS", 2)
    for content in ("a\n1\n2\n3", pd.DataFrame({"a": [1, 2, 3]}).to_parquet()):
        with pytest.raises(InputError, match="limit of 2 rows"):
            read(content)
