"""Parquet and .npz files, and Polars and Arrow tables, as their own libraries make them."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import rxva


@pytest.fixture
def frames(values, dates):
    across = pd.DataFrame(values, columns=dates).rename_axis(index="path", columns="time")
    long = across.stack().rename("npv")
    return [across.rename(columns=str), across.T.add_prefix("path "), long.to_frame(), long.reset_index()]


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"compression": None, "use_dictionary": False},
        {"compression": "gzip", "row_group_size": 7},
        {"compression": "zstd", "data_page_version": "2.0", "data_page_size": 64},
        {"use_dictionary": False, "use_byte_stream_split": True},
    ],
    ids=str,
)
def test_parquet_from_pandas_has_the_bits_of_the_csv(job, frames, options):
    for frame in frames:
        frame.to_parquet("cube.parquet", **options)
        assert job.price("cube.parquet") == job.price("cube.csv")


def test_polars_and_arrow_tables_have_the_bits_of_the_csv(job, frames, values, dates):
    expected = job.price("cube.csv")
    for frame in frames:
        polars = pl.from_pandas(frame.reset_index(drop=frame.index.names == [None]))
        polars.write_parquet("cube.parquet")
        for same in ["cube.parquet", polars, pa.Table.from_pandas(frame), pa.RecordBatch.from_pandas(frame)]:
            assert job.price(same) == expected
    assert job.price(rxva.Cube(pl.DataFrame(values, orient="row"), pa.array(dates))) == expected


def test_dates_of_every_type_are_read(job, values):
    values, days = values[:, :3], np.array([0, 73, 146])
    expected, durations = job.price(rxva.Cube(values, days / 365)), pd.to_timedelta(days, "D")
    calendar = pd.Timestamp("2031-03-20") + durations
    for index in [calendar, calendar.as_unit("ns"), calendar.date, durations, pd.RangeIndex(0, 219, 73, name="days")]:
        pd.DataFrame(values.T, index=index).add_prefix("path ").to_parquet("cube.parquet")
        assert job.price("cube.parquet") == expected
    np.savez_compressed("cube.npz", dates=calendar.to_numpy(), values=values, names=np.array(["a", "b"]))
    assert job.price("cube.npz") == expected


def test_tables_of_market_data_and_terms(model, parties):
    tables = {"1y": pl.read_csv("generator-1y.csv"), "2y": pl.read_csv("generator-2y.csv").to_arrow()}
    assert np.array_equal(rxva.Model.from_generators(tables).transition("2y"), model.transition("2y"))
    pd.read_csv("thresholds.csv", index_col=0).to_parquet("thresholds.parquet")
    prices = [rxva.Job(*parties, thresholds=f"thresholds.{kind}").price("cube.csv") for kind in ["parquet", "csv"]]
    assert prices[0]["triggers"].cva == prices[1]["triggers"].cva


def test_what_cannot_be_read_is_named(job, frames):
    frames[0].to_parquet("cube.parquet", compression="brotli")
    with pytest.raises(rxva.FileError, match="BROTLI is not read"):
        job.price("cube.parquet")
    with pytest.raises(rxva.InputError, match="column npv: the column holds lists"):
        job.price(pl.DataFrame({"path": [1], "npv": [[5.0, 6.0]]}))
    with pytest.raises(rxva.InputError, match=r"line 3.*empty"):
        job.price(pl.DataFrame({"0": [5.0, 5.0], "0.5": [6.0, None]}))
