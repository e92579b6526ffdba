//! The Open Source Risk Engine's own results on its own cubes, which are read in place.
#![cfg(unix)]

use crate::support::{Desk, assert_close, assert_near, assert_says, number};

const FOLDER: &str = "public/ore-collateral";
const DEAL: &str = "m.json --default-free-bank --counterparty A --lgd 0.6 --cube public/ore-collateral/netcube.csv";

/// A hazard rate of 1%, and ORE's agreement with this minimum transfer.
fn desk(minimum_transfer: u32) -> Desk {
    let desk = Desk::with_public_data();
    desk.write("hazard.csv", "rating,A,D\nA,-0.01,0.01\n");
    desk.stdout("import --q-generator 1y=hazard.csv --out m.json");
    let terms = format!("threshold = 1e6\nminimum_transfer = {minimum_transfer}");
    desk.write("ore.toml", format!("rehypothecation = true\n[bank]\n{terms}\n[counterparty]\n{terms}"));
    desk
}

/// The numbers at the top of a column of one of ORE's files.
fn column(desk: &Desk, file: &str, heading: &str) -> Vec<f64> {
    let text = desk.read(&format!("{FOLDER}/{file}"));
    let index = text.lines().next().unwrap().split(',').position(|own| own == heading).unwrap();
    text.lines().skip(1).map_while(|line| line.split(',').nth(index)?.parse().ok()).collect()
}

fn write_curve(desk: &Desk, name: &str, factors: &[f64]) {
    let years = column(desk, "curves.csv", "years_act365");
    let rows: String = years.iter().zip(factors).skip(1).map(|(years, factor)| format!("{years},{factor}\n")).collect();
    desk.write(name, format!("years,discount factor\n{rows}"));
}

#[test]
#[ignore = "needs RXVA_PUBLIC_DATA"]
fn cva_and_funding_are_ores_with_and_without_its_csa() {
    let desk = desk(100_000);
    let factors = |name| column(&desk, "curves.csv", name);
    let ois = factors("df_ois");
    // ORE's thresholds meet deflated values, so there is no --discount, and each curve is given by its excess growth.
    for (file, name) in [("borrow.csv", "df_borrow"), ("lend.csv", "df_lend")] {
        let (curve, mut excess) = (factors(name), vec![1.0]);
        for date in 1..ois.len() {
            excess.push(excess[date - 1] / (1.0 + curve[date - 1] / curve[date] - ois[date - 1] / ois[date]));
        }
        write_curve(&desk, file, &excess);
    }
    let found = desk.json(&format!("xva {DEAL} --csa ore.toml --borrowing-curve borrow.csv --lending-curve lend.csv"));
    for (found, file) in [(&found["uncollateralised"], "no-csa-xva.csv"), (&found["csas"][0], "csa-xva.csv")] {
        let theirs = ["CVA", "FCAexOwnSP", "FBAexOwnSP"].map(|heading| column(&desk, file, heading)[0]);
        assert_close(&["cva", "fca", "fba"].map(|key| number(&found[key])), &theirs, 0.03);
    }

    for (file, name) in [("ois.csv", "df_ois"), ("borrow.csv", "df_borrow"), ("lend.csv", "df_lend")] {
        write_curve(&desk, file, &factors(name));
    }
    let found =
        desk.json(&format!("xva {DEAL} --discount ois.csv --borrowing-curve borrow.csv --lending-curve lend.csv"));
    let theirs = ["FCAexOwnSP", "FBAexOwnSP"].map(|heading| column(&desk, "no-csa-xva.csv", heading)[0]);
    assert_close(&["fca", "fba"].map(|key| number(&found["uncollateralised"][key])), &theirs, 0.03);
}

#[test]
#[ignore = "needs RXVA_PUBLIC_DATA"]
fn the_pfe_is_ores() {
    let desk = desk(100_000);
    desk.stdout(&format!("xva {DEAL} --csa ore.toml --pfe 95% --profiles p.csv"));
    for (agreement, file) in [("uncollateralised", "no-csa-exposure.csv"), ("ore", "csa-exposure.csv")] {
        assert_near(&desk.profile("p.csv", agreement, "pfe_95")[1..], &column(&desk, file, "PFE")[1..], 0.005);
    }
}

#[test]
#[ignore = "needs RXVA_PUBLIC_DATA"]
fn the_numeraire_gives_the_cva_of_real_thresholds() {
    let found = desk(0).json(&format!("xva {DEAL} --csa ore.toml --numeraire {FOLDER}/numeraire.csv"));
    assert_close(&[number(&found["csas"][0]["cva"])], &[31_888.76], 0.005);
}

#[test]
#[ignore = "needs RXVA_PUBLIC_DATA"]
fn an_own_curve_gives_ores_cva_from_any_rating() {
    let desk = Desk::with_public_data();
    desk.stdout("calibrate --matrix 1y=public/sp18/matrix-1y.csv --measure identity --out m.json");
    desk.write("own.csv", format!("fraction,1y\nname,{}\n", -f64::exp_m1(-0.01)));
    let ratings = desk.read_json("m.json")["ratings"].clone();
    let ratings: Vec<&str> = ratings.as_array().unwrap().iter().map(|rating| rating.as_str().unwrap()).collect();
    for rating in &ratings[..=ratings.iter().position(|&rating| rating == "B").unwrap()] {
        let parties = format!("--default-free-bank --counterparty {rating} --lgd 0.6 --counterparty-pd own.csv");
        let found = desk.json(&format!("xva m.json {parties} --cube public/ore/netcube.csv"));
        assert_close(&[number(&found["uncollateralised"]["cva"])], &[37_287.36], 0.005);
    }
}

#[test]
#[ignore = "needs RXVA_PUBLIC_DATA"]
fn the_effective_exposure_is_ores_given_its_discount_factors() {
    let desk = desk(0);
    let theirs = |heading| column(&desk, "../ore/exposure.csv", heading);
    let line =
        "xva m.json --default-free-bank --counterparty A --lgd 0.6 --cube public/ore/netcube.csv --profiles p.csv";
    assert_says(&desk.warnings(line), &["its values are discounted, and so are"]);
    let (dates, discounted) = (desk.profile("p.csv", "perfect", "years"), theirs("EPE"));
    let factors = discounted.iter().zip(theirs("BaselEE")).map(|(discounted, real)| discounted / real);
    let rows: String =
        dates.iter().zip(factors).take(81).skip(1).map(|(years, df)| format!("{years},{df}\n")).collect();
    desk.write("factors.csv", format!("years,discount factor\n{rows}"));
    let found = desk.json(&format!("{line} --discount factors.csv"));
    assert_close(&desk.profile("p.csv", "uncollateralised", "effective_ee"), &theirs("BaselEEE"), 0.05);
    // ORE averages up to its fourth date, which is two days past the year.
    let (average, last) = (theirs("TimeWeightedBaselEEPE")[4], theirs("BaselEEE")[4]);
    let first_year = average * dates[4] - last * (dates[4] - 1.0);
    assert_near(&[number(&found["uncollateralised"]["effective_epe"])], &[first_year], 2e-4);
}
