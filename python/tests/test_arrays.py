import datetime
import tracemalloc
import warnings

import numpy as np
import pandas as pd
import pytest

import rxva


def packed(values):
    records = np.zeros(values.shape, [("flag", "u1"), ("value", "f8")])
    records["value"] = values
    return records["value"]


def mapped(values):
    np.save("values.npy", values)
    return np.load("values.npy", mmap_mode="r")


IN_PLACE = {
    "rows": np.ascontiguousarray,
    "columns": np.asfortranarray,
    "reversed paths": lambda values: values[::-1].copy()[::-1],
    "reversed dates": lambda values: values[:, ::-1].copy()[:, ::-1],
    "one set of many": lambda values: np.stack([values * 0, values, -values], axis=2)[:, :, 1],
    "mapped": mapped,
}
CONVERTED = {
    "integers": lambda values: values.astype(np.int64),
    "big-endian": lambda values: values.astype(">f8"),
    "unaligned": packed,
    "lists": np.ndarray.tolist,
}


@pytest.mark.parametrize("layout", IN_PLACE | CONVERTED)
def test_any_layout_has_the_bits_of_the_file(job, values, dates, layout):
    assert job.price(rxva.Cube((IN_PLACE | CONVERTED)[layout](values), dates)) == job.price("cube.csv")


@pytest.mark.parametrize("layout", IN_PLACE)
def test_floats_are_not_copied(job, values, dates, layout):
    large = IN_PLACE[layout](np.tile(values, (200, 1)))
    for source in [(large, dates), (pd.DataFrame(large, columns=dates, copy=False),)]:
        tracemalloc.start()
        rxva.Job.price(job.replace(csa=()), rxva.Cube(*source))
        _, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        assert peak < large.nbytes / 4


def test_a_cube_sees_what_is_written_to_its_array(job, values, dates):
    cube = rxva.Cube(values, dates)
    values *= -1
    assert job.price(cube) == job.price(rxva.Cube(values.copy(), dates)) != job.price("cube.csv")


def test_broadcast_and_single_paths(job, values, dates):
    repeated = np.broadcast_to(values[0], values.shape)
    assert job.price(rxva.Cube(repeated, dates)) == job.price(rxva.Cube(repeated.copy(), dates))
    assert job.price(rxva.Cube(values[::100], dates)) == job.price(rxva.Cube("cube.csv", paths=1))


def test_a_frames_labels_give_its_dates(job, values, dates):
    frame = pd.DataFrame(values, columns=dates)
    frame.to_csv("indexed.csv")
    for same in [
        frame,
        frame.T,
        frame.iloc[:, ::-1],
        frame.convert_dtypes(),
        frame.rename_axis("path").reset_index(),
        frame.set_axis([f"path {index}" for index in range(60)]).reset_index(),
        pd.read_csv("cube.csv"),
        pd.read_csv("indexed.csv", index_col=0),
    ]:
        assert job.price(same) == job.price("cube.csv")


def test_calendar_dates_and_tenors(job, values):
    values, days = values[:, :3], np.array([0, 73, 365])
    expected = job.price(rxva.Cube(values, days / 365))
    calendar = pd.Timestamp("2031-03-20") + pd.to_timedelta(days, "D")
    for cube in [
        rxva.Cube(pd.DataFrame(values.T, index=calendar)),
        rxva.Cube(pd.DataFrame(values, columns=calendar - calendar[0])),
        rxva.Cube(pd.DataFrame(values.T, index=["0d", "73d", "1y"])),
        rxva.Cube(values, calendar.to_numpy(), as_of=datetime.date(2031, 3, 20)),
        rxva.Cube(values, ["0d", "73d", "1y"]),
        rxva.Cube(values, days, cube_time_unit="days"),
    ]:
        assert job.price(cube) == expected


def test_frames_are_paired_by_their_paths_labels(job):
    job = job.replace(margin_period="10d")
    values, lagged = pd.read_csv("cube.csv"), pd.read_csv("lagged-cube.csv")
    expected = job.price(rxva.Cube("cube.csv", lagged="lagged-cube.csv"))
    assert job.price(rxva.Cube(values, lagged=lagged.sample(frac=1, random_state=1))) == expected
    with pytest.raises(rxva.InputError, match="labels"):
        rxva.Cube(values, lagged=lagged.set_axis(range(1, 61)))


def test_what_is_no_cube_is_refused(job, values, dates):
    masked = np.ma.masked_greater(values, 1e7)
    for arguments, words in [
        ((values,), "no dates"),
        ((pd.DataFrame(values),), "no dates"),
        ((pd.DataFrame(values, columns=dates).assign(mean=0),), "the dates of values"),
        ((values.T, dates), "transpose"),
        ((values, dates[1:]), "21 columns for 20 dates"),
        ((values, dates + 0.1), "values"),
        ((values[0], dates), "shape"),
        ((values[:0], dates), "no paths"),
        ((values * 1j, dates), "complex"),
        ((masked, dates), "path"),
    ]:
        with pytest.raises(rxva.InputError, match=words):
            job.price(rxva.Cube(*arguments))
    with pytest.raises(rxva.InputError, match="fewer paths"):
        job.price(rxva.Cube(values, dates, numeraire=np.ones((59, 21))))


def test_a_frames_statistics_are_no_paths(job, values, dates):
    frame = pd.DataFrame(np.tile(values, (2, 1)), columns=dates)
    expected = job.price(frame)
    statistics = pd.DataFrame({"mean": frame.mean(), "PFE 95%": frame.quantile(0.95)}).T
    for summed_up in [pd.concat([frame, statistics]), pd.concat([statistics, frame]).T]:
        with pytest.warns(rxva.Note, match="`mean`, `PFE 95%`"):
            cube = rxva.Cube(summed_up)
        assert job.price(cube) == expected
    assert job.price(pd.concat([frame, frame.quantile([0.95])])) == expected
    assert job.price(frame.set_axis([f"up {index}" for index in range(120)])) == expected
    with pytest.warns(rxva.RxvaWarning, match="labelled alike"):
        rxva.Cube(pd.concat([frame, statistics.rename({"mean": "Mittel"})]))


def test_tenors_or_dates_may_run_down_beside_named_paths(job, values):
    values, names = values[:, :3], [f"path_{index}" for index in range(60)]
    expected = job.price(rxva.Cube(values, [0, 0.2, 1.0]))
    for index in [["0d", "73d", "1y"], ["2031-03-20", "2031-06-01", "2032-03-19"], pd.Index([0, 73, 365], name="days")]:
        frame = pd.DataFrame(values.T, index=index, columns=names)
        assert job.price(frame) == job.price(frame.reset_index()) == expected
    with pytest.raises(rxva.InputError, match="time zero"):
        rxva.Cube(pd.DataFrame(values.T, index=pd.Index([30, 60, 90], name="days")).rename_axis(columns="path"))


def test_trades_and_reports_are_not_priced_as_paths(job, values, dates):
    frame = pd.DataFrame(values, columns=dates)
    trades = pd.concat({"cap": frame, "swap": frame}, names=["trade", "path"])
    numbered = pd.concat({7: frame, 8: frame}, names=["trade_id", "path"])
    for several in [trades, trades.swaplevel().sort_index(), trades.T, numbered.reset_index()]:
        with pytest.raises(rxva.InputError, match="sum the trades"), warnings.catch_warnings(action="ignore"):
            rxva.Cube(several)
    with pytest.warns(rxva.RxvaWarning, match="if they are trades"):
        rxva.Cube(trades.rename_axis([None, None]))
    assert job.price(trades.loc[["cap"]]) == job.price(frame)
    with pytest.raises(rxva.InputError, match="a report of"):
        rxva.Cube(pd.DataFrame(values[:3].T, index=dates, columns=["EPE", "BaselEE", "ExpectedCollateral"]))


def test_two_quotes_keyed_by_years(model, parties):
    def price(spreads):
        return (
            rxva.Job(parties[0], rxva.Party(model, "BBB", 0.6, spreads=spreads))
            .price("cube.csv")["uncollateralised"]
            .cva
        )

    assert price({1: 20, 5: 45}) == price(pd.Series({1: 20, 5: 45})) == price({"1y": 20, "5y": 45})
