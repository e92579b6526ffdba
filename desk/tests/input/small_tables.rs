//! Thresholds, the portfolio, discount curves, funding spreads and tables of text.

use rxva_desk::input::ErrorKind::{Ambiguous, Invalid, Mismatch};
use rxva_desk::input::{self, DiscountCurve, DiscountQuote, Options, Portfolio, Result, Thresholds};

use crate::support::*;

fn thresholds(text: &str) -> Result<Thresholds> {
    input::read_thresholds(&file(text), &Options::default())
}

fn portfolio(text: &str) -> Result<Portfolio> {
    input::read_portfolio(&file(text), &Options::default())
}

fn discount(text: &str) -> Result<DiscountCurve> {
    input::read_discount_curve(&file(text), &Options::default())
}

#[test]
fn the_reference_thresholds_and_portfolio() {
    let read = input::read_thresholds(&reference("thresholds.csv"), &Options::default()).unwrap();
    assert_eq!(read.counterparty, [1e7, 1e7, 1e7, 5e6, 5e6, 0.0]);
    let read = input::read_portfolio(&reference("portfolio.csv"), &Options::default()).unwrap();
    assert_eq!((read.sigmas.len(), read.sigmas[24], read.lifetimes[24]), (25, -27_110_000.0, 0.1479));
}

#[test]
fn thresholds_as_spreadsheets_save_them() {
    for text in [
        "rating,bank,counterparty\nAA,inf,10000000\nB,2500000.5,0\nD,0,0",
        "Counterparty threshold (EUR),Rating,Bank EUR\n\"10,000,000\",AA,Unlimited\n-,B,\"2,500,000.50\"",
        "rating;bank;cpty\nB;2.500.000,50 €;- €\nAA;infinite;10.000.000,00 €",
        "rating\tbank\tcounterparty\nAA\t∞\t10\u{a0}000\u{a0}000\nB\t2 500 000,5\t0",
        "rating,bank,counterparty,mta\nAA,inf,1E+07,5\nB,$2'500'000.5,0,5",
        "AA,inf,1e7\nB,2500000.5,0",
    ] {
        let read = thresholds(text).unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert_eq!((read.bank, read.counterparty), (vec![f64::INFINITY, 2_500_000.5], vec![1e7, 0.0]), "{text}");
    }
}

#[test]
fn wrong_thresholds_are_refused() {
    let with = |cell: &str| thresholds(&format!("rating,bank,counterparty\nAA,5,5\nA,4,4\nB,{cell},0"));
    for cell in ["-1", "", "10m", "5%", "NaN", "-inf", "1,000,000"] {
        assert_refused(with(cell), Invalid, &["in.csv", "row B"]);
    }
    assert_refused(thresholds("rating,bank,other\nAA,1,1"), Invalid, &["`counterparty`", "`other`"]);
    assert_refused(thresholds("rating,bank,Bank,counterparty\nAA,1,1,1"), Invalid, &["second `bank`"]);
    assert_refused(thresholds("rating,bank (EUR m),counterparty (EUR m)\nAA,10,10"), Ambiguous, &["in full"]);
    assert_refused(thresholds("rating,bank,counterparty\nAA,10,10\nNote: in millions"), Ambiguous, &["in full"]);
}

#[test]
fn a_portfolio_s_columns_are_matched_by_name() {
    for text in [
        "sigma,lifetime\n-1500,0.5\n2,1",
        "Lifetime;Sigma\n6m;(1.500,00)\n1y;2",
        "-1500,0.5\n2,1",
        "sigma,lifetime\n1500.0-,0.5\n2,1",
        "trade,sigma,lifetime\na,-1500,0.5\nb,2,1",
    ] {
        let read = portfolio(text).unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert_eq!((read.sigmas, read.lifetimes), (vec![-1500.0, 2.0], vec![0.5, 1.0]), "{text}");
    }
    assert_refused(portfolio("sigma,lifetime\n1,-1"), Invalid, &["line 2", "column lifetime"]);
    assert_refused(portfolio("sigma,lifetime\n1,1\nn/a,n/a"), Invalid, &["line 3", "column sigma"]);
    assert_refused(portfolio("sigma,lifetime\n1,1\nabc,def\n2,2"), Invalid, &["line 3"]);
}

#[test]
fn a_portfolio_keeps_the_terms_whose_lifetimes_are_tenors() {
    let read = portfolio("sigma,lifetime\n1,6m\n2,0.5\n3,1\n4,2y").unwrap();
    assert_eq!(read.lifetimes, [0.5, 0.5, 1.0, 2.0]);
}

#[test]
fn a_discount_curve_says_what_it_holds() {
    for text in [
        "tenor,zero rate\n5y,0.031\n6m,-0.002",
        "Years;Rate (%)\n0;0\n0,5;-0,2\n5;3,1",
        "tenor,rate\n6m,-20bp\n5y,3.1%",
    ] {
        let read = discount(text).unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert_eq!(
            (read.quote, read.tenors, read.values),
            (DiscountQuote::ZeroRate, vec![0.5, 5.0], vec![-0.002, 0.031])
        );
    }
    let read = discount("tenor,zero_rate,DiscountFactor\n0,0,1\n1,0.03,0.97").unwrap();
    assert_eq!((read.quote, read.tenors, read.values), (DiscountQuote::Factor, vec![1.0], vec![0.97]));
}

#[test]
fn unclear_discount_curves_are_refused() {
    assert_refused(discount("1,0.97\n2,0.94"), Ambiguous, &["zero rate", "discount factor"]);
    assert_refused(discount("tenor,rate\n1y,3.1"), Ambiguous, &["row 1y", "(%)"]);
    assert_refused(discount("tenor,df\n1y,-0.9"), Invalid, &["row 1y", "column df"]);
    assert_refused(discount("tenor,rate\n3m,\n1y,0.02\n5y,0.03"), Invalid, &["row 3m", "empty"]);
}

#[test]
fn a_unit_that_may_be_another_is_warned_of() {
    assert_warned(&thresholds("Thresholds (EUR m)\nrating,bank,counterparty\nAA,10,10\nB,5,5").unwrap().notes, "EUR m");
    assert_warned(&discount("tenor,discount\n5y,3.1\n10y,3.3").unwrap().notes, "a rate of -23%");
    assert_warned(&discount("tenor,discount\n5y,0.031").unwrap().notes, "a rate of 69%");
    assert_no_warning(&discount("tenor,discount\n1d,0.999\n5y,1.02").unwrap().notes);
}

#[test]
fn funding_goes_by_rating_by_band_or_for_all() {
    let scale = scale("AA A BB D");
    let read = |text: &str| {
        let funding = input::read_funding(&file(text), &Options::default())?.aligned_to(&scale)?;
        Ok((funding.borrowing, funding.lending))
    };
    let by_rating = [
        "rating,borrowing (bp),lending (bp)\nAA,30,10\nA,30,10\nBB,260,-5",
        "Lending spread (bp);Rating;Borrowing spread (%)\n10;A3 or above;0,3\n-5;below A3;2,6",
    ];
    assert_all(&by_rating, &(vec![0.003, 0.003, 0.026], vec![0.001, 0.001, -0.0005]), read);
    let for_all = ["borrowing,lending\n50,20", "rating,borrow,lend\nall,0.5%,20bp"];
    assert_all(&for_all, &(vec![0.005; 3], vec![0.002; 3]), read);
    assert_refused(read("borrowing,lending\n0.5,0.2"), Ambiguous, &["(bp)"]);
    assert_refused(read("rating,borrowing,lending\nAA,50,20"), Mismatch, &["`A`, `BB`"]);
    assert_refused(read("rating,borrowing (bp),lending (bp)\nall,50,-"), Invalid, &["column lending", "missing"]);
}

#[test]
fn a_table_of_text_keeps_its_cells_and_their_places() {
    let read = |text: &str| input::read_text_table(&file(text), &Options::default(), &["netting_set", "cube"]);
    let table =
        read("Our book, 2031\nCube;Netting Set;lgd\na – 1.npy;Set 1;60%\n\nb.npy;Set 2;x\nSource: desk").unwrap();
    let [cube, lgd] = ["cube", "LGD"].map(|name| table.column(name).unwrap());
    assert_eq!((table.rows(), table.text(0, cube), table.number(0, lgd)), (2, "a – 1.npy", Ok(0.6)));
    assert_refused(table.number(1, lgd), Invalid, &["in.csv, line 5, column lgd", "`x`"]);
    assert_refused(read("netting_set,file\nA,a.npy"), Invalid, &["line 1", "`cube`", "`file`"]);
    assert_refused(
        read("netting_set,cube\nA, Inc,a.npy").unwrap().check_row(0),
        Invalid,
        &["line 2", "stray separator"],
    );
}
