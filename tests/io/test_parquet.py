from pathlib import Path

import numpy as np
import pandas
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st

from crossreg import InputError, read_table
from crossreg.io.parquet import write_table
from crossreg.table import Table, columns

PART = columns(count=np.arange(500), value=0.5, label="ψ", flag=True)


@pytest.fixture
def path(tmp_path):
    write_table(tmp_path / "t.parquet", [PART, PART], {"seed": 3, "fingerprint": "abc"})
    return tmp_path / "t.parquet"


def test_round_trip(path):
    table = read_table(path, "abc")
    assert (len(table), table.metadata["seed"], table.metadata["format_version"]) == (1000, 3, 1)
    assert table.row(501) == {"count": 1, "value": 0.5, "label": "ψ", "flag": True}


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda p: p.write_bytes(p.read_bytes()[:-100]), "is truncated"),
        (lambda p: p.write_bytes(b""), "is truncated"),
        (lambda p: p.write_bytes(p.read_bytes()[:300] + b"?!" + p.read_bytes()[302:]), "is trunc"),
        (lambda p: pq.write_table(pa.table({"count": [1]}), p), "was not written by crossreg"),
        (lambda p: write_table(p, [PART], {"fingerprint": "xyz"}), "holds the result of other"),
        (lambda p: write_table(p, [PART], {"format_version": 99}), "has format 99"),
    ],
)
def test_a_spoilt_file_is_reported_by_name(path, spoil, message):
    spoil(path)
    with pytest.raises(InputError, match=rf"t\.parquet {message}"):
        read_table(path, "abc")


def test_a_failed_write_leaves_the_old_file_and_no_other(path):
    def parts():
        yield PART
        raise OSError

    before = path.read_bytes()
    with pytest.raises(OSError):  # noqa: PT011
        write_table(path, parts(), {})
    assert [file.read_bytes() for file in path.parent.iterdir()] == [before]


def test_the_first_format_still_opens():
    table = read_table(Path(__file__).parents[1] / "data/format-1.parquet")
    assert table.row(1) == {"omega": 0.5, "runs": 6000, "phase": "III", "stable": False}
    assert table.settings == {"psi_r": 185.6}


@given(st.lists(st.tuples(st.text(), st.booleans(), st.floats(), st.integers(-(2**63), 2**63 - 1))))
def test_pandas_reads_what_we_write_and_what_we_read(tmp_path_factory, rows):
    kinds = {"text": object, "flag": bool, "value": float, "count": np.int64}
    part = {key: np.array([row[i] for row in rows], kinds[key]) for i, key in enumerate(kinds)}
    path = tmp_path_factory.mktemp("table") / "t.parquet"
    write_table(path, [part, {key: values[::-1] for key, values in part.items()}], {"seed": 2})
    ours, theirs = read_table(path).to_pandas(), pandas.read_parquet(path)
    for key, values in part.items():
        for frame in (ours, theirs):
            np.testing.assert_array_equal(frame[key], np.concatenate([values, values[::-1]]))
    assert ours.attrs["seed"] == 2


def test_a_table_that_another_program_has_given_nulls(path):
    stored = pq.read_table(path)
    edited = pa.table({"count": [1, None], "label": ["a", None], "flag": [True, None]})
    pq.write_table(edited.replace_schema_metadata(stored.schema.metadata), path)
    assert read_table(path).to_pandas().isna().to_numpy().tolist() == [[False] * 3, [True] * 3]


def test_a_table_selects_and_groups_without_pandas():
    table = Table(columns(key=["b", "a", "b"], value=[1, 2, 3]))
    assert [group["value"].tolist() for group in table.groups("key")] == [[1, 3], [2]]
    assert table.where(key="b").select([1]).row() == {"key": "b", "value": 3}
