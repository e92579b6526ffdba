//! Matrices as agencies, regulators and scripts publish them.

use rxva_desk::input::ErrorKind::{Ambiguous, Invalid};
use rxva_desk::input::{Options, Result, Source, Value, read_generator, read_matrix, read_thresholds};

use crate::support::*;

const VALUES: [f64; 9] = [0.85, 0.09, 0.01, 0.06, 0.84, 0.02, 0.0, 0.0, 1.0];

fn quietly(text: &str) -> Result<Vec<f64>> {
    matrix(text).inspect(|read| assert_no_warning(&read.notes)).map(|read| read.values)
}

#[test]
fn agency_tables_give_the_clean_table_s_bits() {
    let cases = [
        // Counts of issuers, under any heading.
        "starting_rating,n_outstanding,A,BBB,Default,Paid Off,Withdrawn (other)\nA,200,85.0,9.0,1.0,3.0,2.0\nBBB,400,6.0,84.0,2.0,5.5,2.5",
        "%,Emittenten,A,BBB,D,NR\nA,200,85,9,1,5\nBBB,400,6,84,2,8",
        "from,A,BBB,D,Withdrawn (other),Paid in full,Total withdrawn\nA,85,9,1,2,3,5\nBBB,6,84,2,4,4,8",
        // Kinds of default, and defaulters that are withdrawn or come back.
        "%,A,BBB,SD,D,NR\nA,85,9,0.4,0.6,5\nBBB,6,84,1.5,0.5,8",
        "%,A,BBB,RD,LD,RS,NR\nA,85,9,0.3,0.6,0.1,5\nBBB,6,84,1.5,0.5,0,8",
        "%,A,BBB,SD,D,NR\nA,85,9,0.4,0.6,5\nBBB,6,84,1.5,0.5,8\nSD,0,20,10,50,20\nD,0,0,10,50,40",
        "%,A,BBB,D,NR\nA,85,9,1,5\nBBB,6,84,2,8\nD,0,0,0,100",
        // Grades that nobody holds or enters.
        "%,AAA,A,BBB,CC,D,Withdrawals\nAAA,0,0,0,0,0,0\nA,0,85,9,0,1,5\nBBB,0,6,84,0,2,8\nCC,0,0,0,0,0,0\nD,0,0,0,0,0,0",
        "%,AAA,A,BBB,CC,C,D,NR\nAAA,NaN,NaN,NaN,NaN,NaN,NaN,NaN\nA,-,85,9,,0,1,5\nBBB,-,6,84,,0,2,8\nC,0,0,0,0,0,0,100",
        // Standard deviations, and indices.
        ",From/to,A,BBB,D,NR\n1,A,85,9,1,5\n2,,-4.1,-2.2,-0.4,-1.3\n3,BBB,6,84,2,8\n4,,-1.9,-5.3,-0.8,-2.6",
        "From/to,A,BBB,D,NR\nA,85,9,1,5\nstd,(4.1),(2.2),(0.4),(1.3)\nBBB,6,84,2,8\nstd,(1.9),(5.3),(0.8),(2.6)",
        "From/to,A,BBB,D,NR\nA,85.0 (4.1),9.0 (2.2),1.0 (0.4),5.0 (1.3)\nBBB,6.0 (1.9),84.0 (5.3),2.0 (0.8),8.0 (2.6)",
        "Unnamed: 0,index,from,A,BBB,D,NR\n0,7,A,85,9,1,5\n1,3,BBB,6,84,2,8",
        ",A,BBB,D,NR\n0,85,9,1,5\n1,6,84,2,8",
        // Totals, by their sums.
        ",A,BBB,D,NR,All\nA,170,18,2,10,200\nBBB,24,336,8,32,400\nAll,194,354,10,42,600",
        ",Summe,A,BBB,D,NR\nSumme,600,194,354,10,42\nA,200,170,18,2,10\nBBB,400,24,336,8,32",
        ",A,BBB,D,NR,Σ\nA,85,9,1,5,100\nBBB,6,84,2,8,100\nΣ,32.3,59,1.7,7,100",
        ",A,BBB,D,NR\nA,170,18,2,10\nBBB,24,336,8,32\n,194,354,10,42",
        "%,A,BBB,D,NR\nA,85,9,1,5\nBBB,6,84,2,8\nInvestment grade,40,50,2,8",
        ",A,BBB,D\nA,0.85,0.09,0.01\nBBB,0.06,0.84,0.02\nGesamt,0.32,0.59,0.017",
        // Counts and rates of one matrix, and a header that comes again on a new page.
        "Number of transitions\nBOP / EOP,A,BBB,D,Withdrawals\nA,170,18,2,10\nBBB,24,336,8,32\nD,0,0,0,0\n\n\
         Transition rate\nBOP / EOP,A,BBB,D,Withdrawals\nA,85.00%,9.00%,1.00%,5.00%\nBBB,6.00%,84.00%,2.00%,8.00%\nD,0%,0%,0%,0%",
        "%,A,BBB,D\nA,85,9,1\n%,A,BBB,D\nBBB,6,84,2",
        // Labels.
        "%,B,CCC,D\nB,85,9,1\nCCC/C,6,84,2",
        "%,B,Caa-C,Default\nB,85,9,1\nCaa,6,84,2",
        "%,C,D,Default\nC,85,9,1\nD,6,84,2",
        "%,10,20,D\n10,85,9,1\n20,6,84,2",
        "%,2+,2-,99\n2+,85,9,1\n2-,6,84,2\n99,0,0,100",
        "%,1.0,2.0,Default,NR\n1,85,9,1,5\n2,6,84,2,8",
        // Grades that only look like defaults, repayments or groups.
        "%,A,R,D\nA,85,9,1\nR,6,84,2",
        "%,Paid on time,High default risk,D\nPaid on time,85,9,1\nHigh default risk,6,84,2",
        "%,A,B,C\nA,85,9,1\nB,6,84,2\nC,0,0,100",
        // Long form.
        "from,to,probability\nA,A,0.85\nA,B,0.09\nA,D,0.01\nB,A,0.06\nB,B,0.84\nB,D,0.02\nD,D,1",
        "pct;rating_to;rating_from\n85;1;1\n6;1;2\n9;2;1\n84;2;2\n1;D;1\n2;D;2",
        "level_0,level_1,0\nA,A,0.85\nA,B,0.09\nA,D,0.01\nB,A,0.06\nB,B,0.84\nB,D,0.02",
        "\"\",\"Var1\",\"Var2\",\"Freq\"\n\"1\",\"A\",\"A\",170\n\"2\",\"B\",\"A\",24\n\"3\",\"A\",\"B\",18\n\"4\",\"B\",\"B\",336\n\
         \"5\",\"A\",\"D\",2\n\"6\",\"B\",\"D\",8\n\"7\",\"A\",\"NR\",10\n\"8\",\"B\",\"NR\",32",
        "agency,year,from,to,count,rate\nX,2020,A,A,9,0.85\nX,2020,A,B,3,0.09\nX,2020,A,D,1,0.01\nX,2020,B,A,2,0.06\nX,2020,B,B,9,0.84\nX,2020,B,D,1,0.02",
        ",,0\n2,2,0.84\n2,1,0.06\n2,D,0.02\n1,1,0.85\n1,2,0.09\n1,D,0.01",
        // R and NumPy.
        "\"\",\"AA.\",\"AA..1\",\"D\"\n\"AA+\",0.85,0.09,0.01\n\"AA-\",0.06,0.84,0.02",
        "\"\",\"V1\",\"V2\",\"V3\"\n\"1\",0.85,0.09,0.01\n\"2\",0.06,0.84,0.02\n\"3\",0,0,1",
        "\"X1\" \"X2\" \"D\"\n\"1\" 0.85 0.09 0.01\n\"2\" 0.06 0.84 0.02",
        "     [,1] [,2] [,3]\n[1,] 0.85 0.09 0.01\n[2,] 0.06 0.84 0.02\n[3,] 0.00 0.00 1.00",
        "# A BBB D\n8.5e-01 9.0e-02 1.0e-02\n6.0e-02 8.4e-01 2.0e-02\n-6e-17 6e-17 1.0000000000000002",
    ];
    assert_all(&cases, &VALUES.to_vec(), quietly);
    assert_eq!(matrix(gzipped(cases[0])).unwrap().values, VALUES);
    assert_eq!(quietly(",A,B,D\nA,0.8,0.2,-5.551115123125783e-17\nB,0.1,0.8,0.1").unwrap()[2].to_bits(), 0);
}

#[test]
fn totals_are_told_from_a_rating_that_takes_half() {
    assert_eq!(quietly("%,Top,Low,D\nTop,50,40,10\nLow,50,25,25").unwrap()[..4], [0.5, 0.4, 0.1, 0.5]);
    assert_eq!(quietly("8,2,0,10\n1,7,2,10\n9,9,2,20").unwrap()[..6], [0.8, 0.2, 0.0, 0.1, 0.7, 0.2]);
    let joint = ",A,B,D\nA,0.4,0.1,0\nB,0.05,0.35,0.1";
    assert_refused(matrix(joint), Ambiguous, &["--matrix-unit counts"]);
}

#[test]
fn default_is_never_guessed_among_states_that_are_not_left() {
    let loans = |third: &str, fourth: &str| {
        format!("%,Good,Late,{third},{fourth}\nGood,85,9,1,5\nLate,6,84,2,8\n{third},0,0,100,0\n{fourth},0,0,0,100")
    };
    let read = matrix(loans("Charged Off", "Fully Paid")).unwrap();
    assert_eq!(read.values, VALUES);
    assert_warned(&read.notes, "--default-state");
    assert_refused(matrix(loans("X", "Y")), Ambiguous, &["`X`, `Y`", "--default-state"]);
    let options = Options { default_states: vec!["x".into()], ..Options::default() };
    assert_eq!(read_matrix(&file(loans("X", "Y")), &options).unwrap().values, VALUES);
    assert_warned(&matrix(loans("D", "Y")).unwrap().notes, "`NR`");
    assert_warned(&matrix("0.85,0.1,0.05\n0,1,0\n0,0,1").unwrap().notes, "nothing leaves");
    let rates = "from,Good,X,Y\nGood,-0.2,0.1,0.1\nX,0,0,0\nY,0,0,0";
    assert_refused(read_generator(&file(rates), &Options::default()), Ambiguous, &["--default-state"]);
    assert_refused(matrix("%,A,B,D\nA,90,10,0\nB,9,80,0\nD,1,10,100"), Invalid, &["transpose"]);
}

#[test]
fn a_grade_that_is_entered_but_empty_is_merged_only_on_request() {
    let options = Options { merge_empty_grades: true, ..Options::default() };
    for last in ["", "CC,0,0,0,0"] {
        let text = format!("%,A,CCC,CC,D\nA,85,8.7,0.3,1\nCCC,6,80,4,2\n{last}");
        assert_refused(matrix(&text), Invalid, &["CC", "--merge-empty-grades", "`CCC`"]);
        assert_eq!(read_matrix(&file(&text), &options).unwrap().values, VALUES);
    }
}

#[test]
fn a_grade_d_is_a_rating_in_every_table() {
    let scale = matrix("%,C,D,E,Default\nC,88,9,2.5,0.5\nD,8,80,9,3\nE,1,11,74,14").unwrap().scale;
    assert_eq!(pd("%,1y\nC,1\nD,4\nE,20").unwrap().aligned_to(&scale).unwrap().values, [0.01, 0.04, 0.2]);
    let thresholds =
        read_thresholds(&file("rating,bank,counterparty\nB,9,9\nC,5,5\nD,1,1"), &Options::default()).unwrap();
    let with_grade = matrix("%,B,C,D,Default\nB,88,9,2.5,0.5\nC,8,80,9,3\nD,1,11,74,14").unwrap().scale;
    assert_eq!(thresholds.clone().aligned_to(&with_grade).unwrap().bank, [9.0, 5.0, 1.0]);
    let without = matrix("%,B,C,D\nB,85,9,1\nC,6,84,2").unwrap().scale;
    assert_eq!(thresholds.aligned_to(&without).unwrap().bank, [9.0, 5.0]);
}

#[test]
fn stacked_tables_are_named_and_can_be_picked() {
    for text in [
        "One year\n%,A,B,D\nA,95,4,1\nB,3,95,2\nThree years\n%,A,B,D\nA,85,9,1\nB,6,84,2",
        "%,A,B,D\nOne year\nA,95,4,1\nB,3,95,2\nThree years\nA,85,9,1\nB,6,84,2",
        "horizon,%,A,B,D\n1,A,95,4,1\n1,B,3,95,2\n3,A,85,9,1\n3,B,6,84,2",
        "from,A,B,D\nA,950,40,10\nB,30,950,20\nfrom,A,B,D\nA,85%,9%,1%\nB,6%,84%,2%",
    ] {
        assert_refused(matrix(text), Invalid, &["second table", "FILE#2"]);
        assert_eq!(
            read_matrix(&file(text).with_sheet("2"), &Options::default()).map(|read| read.values),
            Ok(VALUES.to_vec()),
            "{text}"
        );
        assert_refused(read_matrix(&file(text).with_sheet("3"), &Options::default()), Invalid, &["2 tables"]);
    }
    assert_refused(matrix("0.9,0.1\n0,1\n0.8,0.2\n0,1"), Invalid, &["several tables"]);
    assert_refused(matrix("from,to,p\nA,A,0.9\nA,D,0.1\nA,A,0.8\nA,D,0.2"), Invalid, &["line 4", "line 2"]);
    assert_refused(matrix("from,to,p\nA,A,0.9\nA,D,0.1\nB,B,x\nB,D,0.2"), Invalid, &["line 4", "row B", "column B"]);
}

#[test]
fn a_table_in_memory_is_read_by_its_labels() {
    let row = |label: &str, values: &[f64]| {
        [Value::Text(label.into())].into_iter().chain(values.iter().copied().map(Value::Number)).collect()
    };
    let header = vec![Value::Empty, Value::Text("D".into()), Value::Text("A".into()), Value::Text("BBB".into())];
    let rows: [Vec<Value>; 3] = [header, row("BBB", &[0.02, 0.06, 0.84]), row("A", &[0.01, 0.85, 0.09])];
    assert_eq!(read_matrix(&Source::table("frame", rows), &Options::default()).unwrap().values, VALUES);
}

#[test]
fn names_in_the_order_of_the_alphabet_are_doubted() {
    let read = matrix("%,Fair,Good,Weak,D\nFair,85,5,5,5\nGood,9,90,0,1\nWeak,10,0,70,20").unwrap();
    assert_warned(&read.notes, "sort the rows");
}
