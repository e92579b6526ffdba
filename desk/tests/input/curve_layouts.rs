//! Curves as vendors and scripts export them.

use rxva_desk::input::ErrorKind::{Ambiguous, Invalid};
use rxva_desk::input::{self, Options, RatingCurves, Result, TimeUnit};

use crate::support::*;

fn quietly(read: RatingCurves) -> (Vec<f64>, Vec<f64>) {
    assert_no_warning(&read.notes);
    (read.tenors, read.values)
}

fn spreads(text: &str) -> Result<RatingCurves> {
    input::read_spreads(&file(text), &Options::default())
}

#[test]
fn spreads_give_the_clean_table_s_bits() {
    let cases = [
        "rating,tenor,spread_bp\nA,1y,28\nA,5y,63\nB,1y,115\nB,5y,185\nTotal,,391",
        ",Term (months),Grade,Par spread (%)\n0,12,1,0.28\n1,12,2,1.15\n2,60,1,0.63\n3,60,2,1.85",
        "date,rating,tenor,bid,mid,ask\n2031-03-03,A,1Y,27,28,29\n2031-03-03,A,5Y,62,63,64\n2031-03-03,B,1Y,110,115,120\n2031-03-03,B,5Y,180,185,190",
        "Date,Ticker,Sector,AvRating,Tier,Recovery,Spread1Y,Spread5Y,Spread30Y,Depth5y\n\
         47000,X,Utilities,B,SNRFOR,0.4,1.15%,1.85%,,3\n47000,Y,Utilities,A,SNRFOR,0.4,0.28%,0.63%,,4",
        "Date;Sector;Region;Ccy;Tier;Clause;Rating;CDS_1Y;CDS_5Y\n3 Mar;Banks;EU;EUR;SNR;MM;A;28;63\n3 Mar;Banks;EU;EUR;SNR;MM;B;115;185",
        "rating,Spread (1Y),5 yr spread\nA,28,63\nB,115,185",
        "\"\",\"X1\",\"X5\"\n\"A\",28,63\n\"B\",115,185",
        ",tenor,A,B\n0,1,28,115\n1,5,63,185",
        "# tenor A B\n1 28 115\n5 63 185",
        ",Months,Months\nrating,12,60\nA,28,63\nB,115,185",
        "Month end\nrating,1,5\nY1,28,63\nY2,115,185",
        "Credit default swap rates\ntenor,X,High yield\n1y,28,115\n5y,63,185",
        "days,A,B\n365,28,115\n1825,63,185",
        "As of 2031-03-03\nmaturity,A,B\n2032-03-02,28,115\n2036-03-01,63,185",
        "as of,rating,02-Mar-2032,01-Mar-2036\n2031-03-03,A,28,63\n2031-03-03,B,115,185",
    ];
    let expected = (vec![1.0, 5.0], vec![0.0028, 0.0063, 0.0115, 0.0185]);
    assert_all(&cases, &expected, |text| spreads(text).map(quietly));
}

#[test]
fn calendar_maturities_need_today() {
    for text in [
        "maturity,A\n2032-03-20,28\n2036-03-19,63",
        "rating,20/03/2032,19/03/2036\nA,28,63",
        "maturity,A\n48293,28\n49753,63",
    ] {
        assert_refused(spreads(text), Ambiguous, &["--as-of"]);
        let read = input::read_dated_spreads(&file(text), &as_of("2031-03-21")).unwrap();
        assert_eq!(
            (read.curves.tenors, read.maturities.unwrap()[0].to_string()),
            (vec![1.0, 5.0], "2032-03-20".into())
        );
        assert_refused(input::read_spreads(&file(text), &as_of("2033-01-01")), Invalid, &["before today"]);
    }
    let unclear = file("maturity,A\n02/03/2032,28\n01/03/2036,63");
    assert_refused(input::read_spreads(&unclear, &as_of("2031-03-03")), Ambiguous, &["line 2", "day or the month"]);
    assert_eq!(input::read_dated_spreads(&file("rating,1y\nA,50"), &as_of("2031-03-03")).unwrap().maturities, None);
}

#[test]
fn days_months_and_steps_are_never_taken_for_years_in_silence() {
    assert_refused(spreads("rating,90,365,1825\nA,20,28,63"), Ambiguous, &["column 1825", "--tenor-unit"]);
    for header in ["rating,30,60,90", "rating,6,12,24", "rating,3,6,9", "step,1,2,3"] {
        assert_warned(&spreads(&format!("{header}\nA,20,28,63")).unwrap().notes, "--tenor-unit");
    }
    assert_warned(&spreads("rating,6,12m,60m\nA,20,28,63").unwrap().notes, "read `6` as years");
    for header in ["rating,6m,1,5", "rating,1,2,3", "rating,1,3,5", "rating,5,10,30", "years,6,12,24"] {
        assert_no_warning(&spreads(&format!("{header}\nA,20,28,63")).unwrap().notes);
    }
    let options = Options { tenor_unit: Some(TimeUnit::Months), ..Options::default() };
    assert_eq!(input::read_spreads(&file("rating,6,12\nA,20,63"), &options).map(quietly).unwrap().0, [0.5, 1.0]);
    let days = Options { tenor_unit: Some(TimeUnit::Days), ..Options::default() };
    assert_refused(input::read_spreads(&file("rating,1,5\nA,20,63"), &days), Ambiguous, &["look like years"]);
    assert_refused(pd("name,lgd\nx,60%\ny,40%"), Invalid, &["headed by a tenor"]);
    assert_refused(pd("%,0,1,2\nA,1,2,3"), Invalid, &["only number"]);
}

#[test]
fn a_missing_quote_is_never_zero() {
    for gap in ["-", ""] {
        let error = spreads(&format!("rating,1y,5y\nA,{gap},63\nB,115,185")).unwrap_err().to_string();
        assert!(error.contains("row A, column 1y") && error.contains("missing") && !error.contains('0'), "{error}");
        let rates = file(format!("tenor,zero rate (%)\n1y,{gap}\n5y,3"));
        assert_refused(input::read_discount_curve(&rates, &Options::default()), Invalid, &["row 1y", "missing"]);
    }
    assert_refused(
        spreads("rating,tenor,spread\nA,1y,28\nA,5y,63\nB,5y,185"),
        Invalid,
        &["row B", "column 1y", "missing"],
    );
    assert_warned(&spreads("rating,1y,5y\nA,0,63").unwrap().notes, "missing quote");
    assert_refused(pd("%,1y,5y\nA,0.5,4\nB,3,-"), Invalid, &["row B", "missing"]);
    assert_warned(&pd("%,1y,5y\nA,0.5,4\nB,-,13").unwrap().notes, "missing");
    assert_eq!(pd("%,1y,2y\nAAA,-,0.03\nB,3,7").unwrap().values[..2], [0.0, 0.0003]);
}

#[test]
fn headings_say_what_the_probabilities_are() {
    let cases = [
        "Survival probability (%),1y,5y\nA,99.5,96\nB,97,87",
        "Survival curves\nrating,0,1,5\nA,1,0.995,0.96\nB,1,0.97,0.87\nD,0,0,0",
        "rating,tenor,survival\nA,1,0.995\nA,5,0.96\nB,1,0.97\nB,5,0.87",
        "From survival analysis\n%,0,1y,5y\nA,-6e-17,0.5,4\nB,0,3,13",
        "%,1y,5y\nA,0.5,4\n,(0.1),(0.4)\nB,3,13\n,(1.2),(2.2)\nAll rated,1,6",
    ];
    assert_all(&cases, &(vec![1.0, 5.0], vec![0.005, 0.04, 0.03, 0.13]), |text| pd(text).map(quietly));
    for corner in ["Hazard rate (%)", "intensity", "Marginal PD (%)"] {
        assert_refused(pd(format!("{corner},1y,5y\nA,1,2")), Invalid, &["cumulative"]);
    }
    assert_refused(pd("spread (bp),1y,5y\nA,28,63"), Invalid, &["spreads"]);
    assert_refused(spreads("PD (%),1y,5y\nA,1,4"), Invalid, &["default probabilities"]);
    assert_warned(&pd("%,5y\nA,96\nB,87").unwrap().notes, "survival");
}

#[test]
fn the_matrix_settles_a_missing_unit() {
    let history = matrix("%,A,B,D\nA,91,8.6,0.4\nB,5,93,2").unwrap();
    let read = |text: &str| input::read_default_probabilities_beside(&file(text), &Options::default(), &history, 1.0);
    let fractions = read("rating,1y,5y\nA,0.006,0.04\nB,0.025,0.13").unwrap();
    assert_noted(&fractions.notes, "fractions");
    assert_eq!(quietly(fractions).1, [0.006, 0.04, 0.025, 0.13]);
    assert_eq!(read("rating,3m\nA,0.2\nB,0.9").unwrap().values, [0.002, 0.009]);
    assert_warned(&read("rating,1y\nA,0.07\nB,0.33").unwrap().notes, "fractions");
    assert_refused(read("rating,1y\nA,0.15\nB,0.7"), Ambiguous, &["--pd-unit"]);
    assert_warned(&read("%,1y\nA,0.006\nB,0.025").unwrap().notes, "--pd-unit");
}

#[test]
fn one_name_s_curve_may_run_either_way() {
    let cases = [
        "fraction,0.5y,1y,2y\nname,0.01,0.03,0.11",
        "6m,1y,2y\n1%,3%,11%",
        "0.5,1,2\n1,3,11",
        "tenor,0.5,1,2\nPD (fraction),0.01,0.03,0.11",
        "tenor,PD (%)\n2y,11\n6m,1\n1y,3",
        "name,years,default probability\nACME,0.5,1%\nACME,1,3%\nACME,2,11%",
        "6m,1%\n1y,3%\n2y,11%",
        "0.5,1%\n1,3%\n2,11%",
        "t,survival\n0,1\n0.5,0.99\n1,0.97\n2,0.89",
    ];
    let own = |text: &str| input::read_own_probabilities(&file(text), &Options::default(), None);
    assert_all(&cases, &(vec![0.5, 1.0, 2.0], vec![0.01, 0.03, 0.11]), |text| own(text).map(quietly));
    assert_refused(own("%,1y\nA,1\nB,2"), Invalid, &["`A`, `B`"]);
    let bare = "tenor,pd\n1y,0.03";
    assert_refused(own(bare), Ambiguous, &["--pd-unit"]);
    let beside = input::read_own_probabilities(&file(bare), &Options::default(), Some(&|years| 0.02 * years)).unwrap();
    assert_warned(&beside.notes, "fractions");

    let cases = [
        "tenor,spread,recovery\n1y,80,0.4\n5y,120,0.4",
        "Ticker,Spread1Y,Spread5Y\nACME,80,120",
        "tenor,bid,mid,ask\n1,79,80,81\n5,119,120,121",
    ];
    let own = |text: &str| Ok(quietly(input::read_own_spreads(&file(text), &Options::default())?.curves));
    assert_all(&cases, &(vec![1.0, 5.0], vec![0.008, 0.012]), own);
}

#[test]
fn discount_curves_have_many_headings() {
    let read = |text: &str| {
        let curve = input::read_discount_curve(&file(text), &Options::default())?;
        assert_no_warning(&curve.notes);
        Ok((curve.tenors, curve.values))
    };
    let rates = [
        "Maturity,Yield (%)\n1Y,3\n2Y,3.5",
        "term,Spot rate\n1,3%\n2,3.5%",
        "id,days,EUR OIS zero (cont.)\n4,365,0.03\n9,730,0.035",
        "tenor,maturity date,zero_rate_pct\n1y,2032-03-04,3\n2y,2033-03-04,3.5",
        "\"tenor\",\"rate\"\n\"1\",1,0.03\n\"2\",2,0.035",
        "# tenor,yield\n1,0.03\n2,0.035",
        "tenor,1y,2y\nzero rate (%),3,3.5",
        "Zero rate (%),1 Yr,2 Yr\nEUR,3,3.5",
    ];
    assert_all(&rates, &(vec![1.0, 2.0], vec![0.03, 0.035]), read);
    let factors = [
        "date,discount factor\n2031-03-03,1\n2032-03-02,0.971\n2033-03-02,0.938",
        "curve date,pillar,df_ois\n2031-03-03,2032-03-02,0.971\n2031-03-03,2033-03-02,0.938",
    ];
    assert_all(&factors, &(vec![1.0, 2.0], vec![0.971, 0.938]), read);
    let annual: (_, Vec<f64>) = read("tenor,zero rate (% annually compounded)\n2y,5").unwrap();
    assert!(((-2.0 * annual.1[0]).exp() - 1.0 / 1.1025).abs() < 1e-15);
    assert_refused(read("date,df\n2032-03-02,0.971"), Ambiguous, &["--as-of"]);
    assert_refused(read("maturity,zero rate (%)\n30,1\n365,3\n730,5"), Ambiguous, &["--tenor-unit"]);
    assert_refused(read("tenor,swap rate\n1y,3%"), Ambiguous, &["not zero rates"]);
}

fn own_spreads(text: &str, pick: Option<&str>) -> Result<RatingCurves> {
    let source = pick.into_iter().fold(file(text), input::Source::with_sheet);
    Ok(input::read_own_spreads(&source, &Options::default())?.curves)
}

#[test]
fn quotes_are_not_taken_for_tenors_in_silence() {
    for text in ["1,20\n5,45", "1,5\n20,45"] {
        let read = own_spreads(text, None).unwrap();
        assert_eq!((read.tenors, read.values), (vec![1.0, 5.0], vec![0.002, 0.0045]));
        assert_warned(&read.notes, "1 and 5, for the tenors");
    }
    for text in ["1,64\n5,120", "1,5\n64,120", "1,5y\n64,120", "1y,64\n5,120"] {
        assert_eq!(own_spreads(text, None).map(quietly), Ok((vec![1.0, 5.0], vec![0.0064, 0.012])), "{text}");
    }
    for text in ["8.35,11.92\n31.6,44.05", "IG,8,12\nHY,31,44", "1,33,90\n3,57,214"] {
        assert_warned(&spreads(text).unwrap().notes, "may be quotes");
    }
    assert_no_warning(&spreads("0.5,1,5,10\n31,44,58,71").unwrap().notes);
}

#[test]
fn a_second_column_of_ratings_is_never_passed_over_in_silence() {
    let text = |headings: &str, others: [&str; 2]| format!("{headings},1y\n{},A,28\n{},B,115", others[0], others[1]);
    assert_refused(spreads(&text("implied rating,AvRating", ["B", "A"])), Ambiguous, &["`implied rating`, `AvRating`"]);
    let read = spreads(&text("implied rating,rating", ["BB", "A"])).unwrap();
    assert_warned(&read.notes, "took `rating`");
    assert_eq!((read.ratings, read.values), (vec!["A".to_owned(), "B".to_owned()], vec![0.0028, 0.0115]));
    assert_no_warning(&spreads(&text("Moody's rating,S&P rating", ["A2", "B1"])).unwrap().notes);
    let long = "old rating,new rating,tenor,spread\nA,B,1y,115\nB,A,1y,28";
    assert_refused(spreads(long), Ambiguous, &["`old rating`, `new rating`"]);
    let thresholds = file("S&P rating,Fitch rating,bank,counterparty\nA,BBB,5,5\nBBB,BB,0,0");
    assert_refused(input::read_thresholds(&thresholds, &Options::default()), Ambiguous, &["`Fitch rating`"]);
}

#[test]
fn upfronts_and_prices_are_refused_by_name() {
    for (text, name) in [
        ("tenor,upfront\n1y,1.5\n5y,8", "upfronts"),
        ("tenor,Points up-front\n1y,1.5\n5y,8", "upfronts"),
        ("tenor,price\n1y,98.5\n5y,92", "prices"),
        ("ticker,Upfront1Y,Upfront5Y\nOAK,1.5,8", "upfronts"),
        ("tenor,quote type,quote\n1y,spread,90\n5y,upfront,8", "upfronts"),
        ("tenor,upfront,spread\n1y,1.5,500\n5y,8,500", "running coupon"),
    ] {
        assert_refused(own_spreads(text, None), Invalid, &[name, "par spreads"]);
    }
    assert_refused(spreads("rating,tenor,price\nA,1y,98.5\nB,1y,92"), Invalid, &["prices"]);
    assert_refused(pd("PUF (%),1y\nA,1.5"), Invalid, &["upfronts"]);
}

#[test]
fn one_name_s_spreads_are_found_among_other_columns_and_names() {
    let expected = (vec![1.0, 5.0], vec![0.008, 0.012]);
    let beside = [
        "tenor,discount factor,par spread,survival\n1,0.97,80,0.99\n5,0.87,120,0.9",
        "tenor,PUF,bid spread,mid spread\n1,-0.2,79,80\n5,0.9,119,120",
        "ticker,Spread1Y,Spread5Y,Upfront1Y,Upfront5Y\nOAK,80,120,-0.2,0.9",
    ];
    assert_all(&beside, &expected, |text| own_spreads(text, None).map(quietly));
    let several = [
        "ticker,AvRating,ImpliedRating,1y,5y,7y\nELM,A,B,30,50,60\nOak,B,A,80,120,",
        "tenor,ELM,OAK (bp)\n1y,30,80\n5y,50,120",
        "name,tenor,spread\nELM,3y,40\nOAK,1y,80\n,5y,120\nASH,7y,60",
    ];
    assert_all(&several, &expected, |text| own_spreads(text, Some("OAK")).map(quietly));
    for text in several {
        assert_refused(own_spreads(text, None), Invalid, &["`ELM`", "FILE#NAME"]);
        assert_refused(own_spreads(text, Some("FIR")), Invalid, &["`FIR`"]);
    }
}

#[test]
fn a_table_is_picked_below_one_of_another_shape() {
    let second = |text: &str| input::read_spreads(&file(text).with_sheet("2"), &Options::default());
    let cases = [
        "setting,value\npaths,5000\ntime step,0.25\nQuotes\nyears,A,B\n1,28,115\n5,63,185",
        "%,A,B,C,D\nA,90,8,1,1\nB,5,85,7,3\nC,1,9,70,20\n\nrating,1y,5y\nA,28,63\nB,115,185\ntenor,df\n1y,0.97",
        "tenor,df\n1y,0.97\n5y,0.87\nrating,1,5\nA,28,63\nB,115,185",
    ];
    assert_all(&cases, &(vec![1.0, 5.0], vec![0.0028, 0.0063, 0.0115, 0.0185]), |text| second(text).map(quietly));
    let alike = "setting,value\npaths,5000\nrating,1y,5y\nA,28,63\nB,115,185\nrating,1y,5y\nA,30,65\nB,120,190";
    let read = second(alike).unwrap();
    assert_eq!(read.values[0], 0.003);
    assert_warned(&read.notes, "line 7 for table 2");
}

#[test]
fn swap_quotes_are_not_taken_for_zero_rates() {
    let read = |text: &str| input::read_discount_curve(&file(text), &Options::default());
    for text in [
        "tenor,rate (par)\n1y,3%",
        "tenor,type,rate\n6m,Deposit,3%\n2y,Swap,3.5%",
        "instrument,tenor,yield\nS,1y,3%",
        "EUR swap rates\ntenor,rate\n1y,3%",
        "date,swap_1Y,swap_2Y\n2031-03-03,3%,3.5%",
    ] {
        assert_refused(read(text), Ambiguous, &["not zero rates"]);
    }
    assert_warned(&read("curve,tenor,rate\nUSD-SWAP,1y,3%\nUSD-SWAP,2y,3.5%").unwrap().notes, "`USD-SWAP`");
    let zero = [
        "instrument,tenor,swap rate,zero rate\nSwap,1y,3.1%,3%\nSwap,2y,3.6%,3.5%",
        "Zero rates from the swap curve\ntenor,rate\n1y,3%\n2y,3.5%",
        "tenor,zero bid,zero mid,zero ask\n1y,2.9%,3%,3.1%\n2y,3.4%,3.5%,3.6%",
        "EUR zero rates\ntenor,bid,mid\n1y,2.9%,3%\n2y,3.4%,3.5%",
        "yield (%),1y,2y\nbid,2.9,3.4\nmid,3,3.5",
        "curve,currency,zero_1Y (%),zero_2Y (%)\nOIS,EUR,3,3.5",
    ];
    assert_all(&zero, &vec![0.03, 0.035], |text| {
        read(text).inspect(|curve| assert_no_warning(&curve.notes)).map(|curve| curve.values)
    });
    let both = read("tenor,rate,spot\n1y,3.1%,3%").unwrap();
    assert_eq!(both.values, [0.03]);
    assert_warned(&both.notes, "took `spot`");
    assert_refused(read("tenor,bid yield,ask yield\n1y,3.1%,3%"), Ambiguous, &["`bid yield`, `ask yield`"]);
}
