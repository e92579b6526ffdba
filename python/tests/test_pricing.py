import dataclasses
import json
import math
import pickle
import re
import tomllib

import numpy as np
import pandas as pd
import pytest

import rxva

XVA = "xva model.json --bank A --counterparty BBB --lgd 0.6"
MEASURES = [f"{name}{error}" for name in ["cva", "dva", "bva", "fca", "fba", "fva", "colva"] for error in ["", "_se"]]


def assert_printed(prices, printed):
    entries = {name: printed[name] for name in ["uncollateralised", "triggers", "perfect"] if name in printed}
    entries |= {entry["name"]: entry for entry in printed.get("csas", [])}
    assert (set(prices), prices.paths) == (set(entries), printed["paths"])
    assert [dataclasses.asdict(fit) for fit in prices.survival] == printed.get("survival", [])
    for name, entry in entries.items():
        ours = json.loads(json.dumps(dataclasses.asdict(prices[name]), default=list))
        for key in [*MEASURES, "outflows", "peaks", "sensitivities"]:
            assert (ours[key] or None) == (entry.get(key) or None), (name, key)


def test_the_lines_in_the_docs_run(root, folder, monkeypatch):
    monkeypatch.chdir(folder / "example")
    names = {}
    for block in re.findall(r"```python\n(.*?)```", (root / "docs/python.md").read_text(), re.DOTALL):
        exec(block, names)
    assert 0 < names["prices"]["triggers"].cva < names["prices"]["uncollateralised"].cva


def test_a_flat_hazard_gives_the_closed_form():
    model = rxva.Model.from_generators({"1y": [["rating", "A", "D"], ["A", -0.02, 0.02]]})
    terms = {"bank": {"threshold": math.inf}, "counterparty": {"threshold": 30}}
    job = rxva.Job(rxva.Party.default_free(model), rxva.Party(model, "A", 0.6), csa=terms)
    prices = job.price(rxva.Cube([[100, 100]], [0, 1]))
    assert [price.cva for price in prices.values()] == pytest.approx(-0.6 * math.expm1(-0.02) * np.array([100, 30, 0]))


def test_every_term_has_the_commands_bits(command, folder, parties, values, dates):
    files = sorted(file.name for file in folder.glob("*.toml"))
    job = rxva.Job(*parties, thresholds="thresholds.csv", csa=files, margin_period="10d", funding="funding.csv", seed=7)
    flags = "".join(f" --csa {file}" for file in files) + " --thresholds thresholds.csv --funding funding.csv --seed 7"
    printed = command(f"{XVA} {flags} --cube cube.csv --lagged-cube lagged-cube.csv --margin-period 10d --json")
    lagged = np.loadtxt("lagged-cube.csv", delimiter=",")[1:]
    assert_printed(job.price(rxva.Cube(values, dates, lagged=lagged)), printed)
    assert_printed(job.price(rxva.Cube("cube.csv", lagged="lagged-cube.csv"), threads=3), printed)

    terms = [{"name": file.removesuffix(".toml"), **tomllib.loads((folder / file).read_text())} for file in files]
    tables = {key: pd.read_csv(f"{key}.csv", index_col=0).iloc[::-1] for key in ["thresholds", "funding"]}
    assert_printed(job.replace(csa=terms, **tables).price(rxva.Cube("cube.csv", lagged=lagged)), printed)


@pytest.mark.filterwarnings("ignore::rxva.RxvaWarning")
def test_own_curves_and_wrong_way_risk_have_the_commands_bits(command, folder, model, values, dates):
    numeraire, driver = 1 + np.outer(np.arange(60) / 1000, dates), values[::-1]
    np.save("numeraire.npy", np.vstack([dates, numeraire]))
    np.save("driver.npy", np.vstack([dates, driver]))
    (folder / "quotes.csv").write_text("1y,2y\n80,95\n")
    (folder / "borrow.csv").write_text("tenor,zero rate\n1y,4%\n")
    flags = "--thresholds thresholds.csv --cube cube.csv --numeraire numeraire.npy --driver driver.npy --stress default"
    flags += " --counterparty-pd own-curve.csv --wrong-way 2@10e6 --bank-spreads quotes.csv --bank-wrong-way 0.5@30e6"
    flags += " --discount-rate 3% --borrowing-curve borrow.csv --lending-curve borrow.csv --recovery 0.35"
    printed = command(f"{XVA} {flags} --sensitivities --pfe 95% --save-levels levels.json --json")

    bank = rxva.Party(model, "A", 0.6, spreads={"1y": 80, "2y": 95}, wrong_way="0.5@30e6", stress="default")
    curve = pd.Series([0.01, 0.03, 0.11], index=[0.5, 1, 2])
    name = rxva.Party(model, "BBB", 0.6, pd=curve, wrong_way=(2, 10e6), stress="default")
    rates = {"discount": 0.03, "borrowing_curve": "borrow.csv", "lending_curve": 0.04, "recovery": 0.35}
    job = rxva.Job(bank, name, thresholds="thresholds.csv", **rates)
    cube = rxva.Cube(values, dates, numeraire=numeraire, driver=driver)
    prices = job.price(cube, sensitivities=True, pfe=0.95)
    assert_printed(prices, printed)
    with pytest.warns(rxva.Note, match="the standard errors leave out the error of levels"):
        given = job.replace(levels=rxva.Levels.load("levels.json")).price(cube, sensitivities=True, pfe=0.95)
    assert given["triggers"].cva == prices["triggers"].cva
    prices.levels.save("ours.json")
    assert_printed(given, command(f"{XVA} {flags} --sensitivities --pfe 95% --levels ours.json --json"))


@pytest.mark.parametrize(("terms", "flags"), [("example/portfolio.csv", "--portfolio"), (6, "--random-portfolio")])
def test_a_portfolio_has_the_commands_bits(command, job, terms, flags):
    flags += f" {terms} --horizon 6m --paths 300 --initial-value 1e6 --margin-period 2w --freeze-triggers --seed 5"
    printed = command(f"{XVA} --thresholds thresholds.csv --csa everything.toml {flags} --estimator simulated --json")
    job = job.replace(margin_period="2w", freeze_triggers=True, estimator="simulated")
    assert_printed(job.price(rxva.Portfolio(terms, "6m", 300, initial_value=1e6, seed=5)), printed)


@pytest.mark.filterwarnings("ignore:.*mean factor")
def test_the_presets_are_the_commands(command, root, folder):
    matrix, spreads, csa = (root / "docs/tutorial" / name for name in ["matrix.csv", "spreads.csv", "csa.toml"])
    model = rxva.calibrate({"1y": matrix}, spreads=spreads, preset="desk")
    assert model.diagnostics["matrices"][0]["repair"] == "least-squares"
    command(f"calibrate --matrix 1y={matrix} --spreads {spreads} --preset desk --out model.json")
    bank, name = rxva.Party(model, "A", 0.6), rxva.Party(model, "BBB", 0.6)
    job, paths = rxva.Job(bank, name, csa=csa, preset="desk"), rxva.Portfolio(2, "30y", 50, steps=120)
    line = f"{XVA} --csa {csa} --random-portfolio 2 --horizon 30y --paths 50 --steps 120 --json"
    with pytest.warns(rxva.Note, match='preset="desk" sets rating_curves and estimator="controlled"'):
        assert_printed(job.price(paths), command(f"{line} --rating-curves --estimator controlled"))
    with pytest.warns(rxva.RxvaWarning, match='pass estimator="controlled"'):
        assert_printed(job.replace(estimator="integrated").price(paths), command(f"{line} --rating-curves"))
    with pytest.warns(rxva.RxvaWarning, match="at flat hazard rates; pass rating_curves"):
        assert_printed(job.replace(rating_curves=False).price(paths), command(f"{line} --estimator controlled"))

    (folder / "book.csv").write_text(f"netting_set,rating,csa,cube\nAcme,BBB,{csa},cube.csv\n")
    printed = command("book book.csv --model model.json --bank A --lgd 0.6 --preset desk --json")
    assert json.loads(rxva.price_book("book.csv", bank, preset="desk").to_json()) == printed


def test_a_curve_may_be_a_series_or_a_dict(job):
    flat = job.replace(discount=0.02).price("cube.csv")["triggers"].cva
    for curve in [{"zero rate": {"1y": 0.02}}, pd.Series(np.exp([-0.02, -0.1]), index=[1, 5], name="discount factor")]:
        assert job.replace(discount=curve).price("cube.csv")["triggers"].cva == pytest.approx(flat, rel=1e-12)


def test_frames_of_results_are_the_commands_files(command, job):
    flags = "--thresholds thresholds.csv --csa everything.toml --seed 5 --cube cube.csv --pfe 99%"
    printed = command(f"{XVA} {flags} --profiles profiles.csv --trace trace.csv --trace-path 3 --by-rating --json")
    prices = job.price("cube.csv", pfe=[0.99], trace=2, by_path=True)
    for part in ["profiles", "trace"]:
        theirs = pd.read_csv(f"{part}.csv", index_col=[0, 1])
        pd.testing.assert_frame_equal(prices.to_frame(part).astype(theirs.dtypes), theirs, check_exact=True)
    shares = {share["rating"]: share["cva"] for share in printed["triggers"]["by_rating"]}
    assert prices["triggers"].by_rating == shares == prices.to_frame("by_rating").loc["triggers", "cva"].to_dict()
    assert prices.to_frame("peaks").loc[("triggers", 0.99), "pfe"] == printed["triggers"]["peaks"][0]["pfe"]
    means = prices.to_frame("by_path").groupby("agreement", sort=False).mean()
    assert np.allclose(means[["cva", "dva"]], prices.to_frame()[["cva", "dva"]], rtol=1e-12, atol=0)
    with pytest.raises(rxva.InputError, match="sensitivities"):
        prices.to_frame("sensitivities")


def test_reports_and_tables_are_the_commands(command, folder, model, job):
    flags = "--thresholds thresholds.csv --csa everything.toml --seed 5 --cube cube.csv"
    assert repr(job.price("cube.csv")) == command(f"{XVA} {flags}").rstrip()
    command(f"{XVA.replace('xva', 'report')} {flags} --title Acme --out theirs.html")
    job.report("cube.csv", "Acme").save("ours.html")
    assert (folder / "ours.html").read_bytes() == (folder / "theirs.html").read_bytes()
    assert model.report().html == command("report model.json --out -")


def test_names_stay_text_in_a_notebook(parties):
    job = rxva.Job(*parties, csa={"name": '<b a="">', "bank": {"threshold": 0}, "counterparty": {"threshold": 0}})
    shown = job.price("cube.csv")._repr_html_()
    assert "&lt;b a=" in shown
    assert "<b " not in shown
    assert job.report("cube.csv")._repr_html_().count("<") == 2


def test_parts_travel_without_their_files_and_merge_to_the_same_bits(folder, model, job, values, dates):
    job = job.replace(counterparty=rxva.Party(model, "BBB", 0.6, pd="own-curve.csv", wrong_way=(1.5, 10e6)))
    cube, wanted = rxva.Cube(values, dates), {"pfe": 0.95, "by_path": True}
    fitted = job.replace(levels=job.fit_levels(cube))
    whole = fitted.price(cube, **wanted)
    assert job.needs_levels
    with pytest.raises(rxva.InputError, match="levels"):
        job.totals(cube[:10])
    saved = pickle.dumps(fitted)
    for file in folder.glob("*.*"):
        file.unlink()

    job = pickle.loads(saved)
    parts = [pickle.dumps(job.totals(part, **wanted)) for part in [cube[41:], cube[:7], cube[7:][:34]]]
    parts = [pickle.loads(part) for part in parts]
    assert [part.paths for part in parts] == [range(41, 60), range(7), range(7, 41)]
    assert job.merge(parts) == whole == pickle.loads(pickle.dumps(whole))
    with pytest.warns(rxva.RxvaWarning) as caught:
        assert job.merge(parts[:2]) != whole
    assert str(caught[0].message) == "no part has the paths from 7 to 40"
    for wrong, words in [
        ([*parts, job.totals(cube[3:7], **wanted)], "index 3"),
        ([parts[0], job.totals(cube[:7])], "different measures"),
        ([parts[2], job.replace(seed=6).totals(cube[:7], **wanted)], "job"),
        ([], "no totals"),
    ]:
        with pytest.raises(rxva.InputError, match=words):
            job.merge(wrong)


def test_a_portfolio_splits_too(job):
    portfolio = rxva.Portfolio(5, "1y", 100, steps=26)
    assert job.merge([job.totals(portfolio[:33]), job.totals(portfolio[33:])]) == job.price(portfolio)


def test_errors_name_their_place_in_pythons_words(folder, model, parties, job, values, dates):
    (folder / "bad.csv").write_text("0,1\n5,6\n5,six\n")
    values[12, 3] = np.nan
    for call, error, words in [
        (lambda: job.price("bad.csv"), ValueError, r"bad\.csv, line 3"),
        (lambda: job.price("gone.csv"), OSError, r"gone\.csv"),
        (lambda: job.replace(csa="gone.toml"), rxva.FileError, r"gone\.toml"),
        (lambda: job.price(rxva.Cube(values, dates)), rxva.InputError, "values.*path 13"),
        (lambda: job.replace(margin_period="10d").price("cube.csv"), rxva.Error, "^margin_period needs.*pass lagged$"),
        (lambda: job.replace(margin_period="soon"), rxva.Error, "margin_period: `soon`"),
        (lambda: job.replace(counterparty=rxva.Party(model, "ZZ", 0.6)), rxva.Error, "^counterparty: .*ZZ"),
        (lambda: job.replace(counterparty=rxva.Party.default_free(model)), rxva.Error, "only the bank"),
        (lambda: job.replace(bank=rxva.Party(model, "A", 60)), rxva.Error, "0.6"),
        (lambda: job.replace(csa={"bank": {"threshhold": 0}}), rxva.Error, "threshhold"),
        (lambda: job.replace(discount=3), rxva.Error, "write 3% as 0.03"),
        (lambda: job.replace(borrowing_curve=0.03), rxva.Error, "lending_curve"),
        (lambda: job.replace(estimator="exact"), rxva.Error, "estimator: .*integrated"),
        (lambda: job.price("cube.csv", pfe=95), rxva.Error, "0.95"),
        (lambda: job.price("cube.csv", threads=0), rxva.Error, "threads"),
        (lambda: rxva.Job(*parties, threshold="thresholds.csv"), TypeError, "threshold"),
        (lambda: job.replace(seed=-1), TypeError, "^seed: "),
        (lambda: job.replace(bank=rxva.Party(model, 1, 0.6)), TypeError, "^rating: "),
        (lambda: model.transition("1y", start=2), rxva.Error, "start is 2y"),
        (lambda: model.pre_default(-1), rxva.Error, "^at: "),
        (lambda: rxva.Job("A", "BBB"), TypeError, "bank must be"),
    ]:
        with pytest.raises(error, match=words):
            call()


def test_notes_are_warnings_at_the_callers_line(job):
    with pytest.warns(rxva.Note, match="pass margin_period") as caught:
        job.price("cube.csv")
    assert {warning.filename for warning in caught} == {__file__}


@pytest.mark.filterwarnings("ignore::rxva.RxvaWarning")
def test_a_report_keeps_the_banks_own_model_under_each_measure(folder):
    def job(measure):
        matrix = {"1y": [["%", "A", "B", "D"], ["A", 90, 9, 1], ["B", 5, 90, 5]]}
        bank, name = (
            rxva.Party(rxva.calibrate(matrix, pd={"1y": curve}, pd_unit="percent", measure=measure), "A", 0.6)
            for curve in [{"A": 40, "B": 60}, {"A": 2, "B": 8}]
        )
        return rxva.Job(bank, name)

    cva = job("nearest").price("cube.csv")["uncollateralised"].cva
    card = job("exponential").report("cube.csv").html.split("<b>Nearest</b>")[1].split("</div>")[0]
    assert f"{cva:,.0f}" in card
