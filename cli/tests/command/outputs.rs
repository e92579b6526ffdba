//! Where results go, and what is left when a run fails.

use std::fs;
use std::process::Stdio;

use crate::support::{DEAL, Desk, assert_says};

#[test]
fn an_input_is_never_overwritten() {
    let desk = Desk::with_paper_model();
    let before = [desk.read("pd.csv"), desk.read("paper.json"), desk.read("cube.csv")];
    for line in [
        "calibrate --matrix 1y=matrix-12m.csv --pd pd.csv --out ./pd.csv",
        "simulate paper.json --out paper.json",
        "export paper.json --out paper.json",
        &format!("xva {DEAL} --cube cube.csv --profiles cube.csv"),
        &format!("report {DEAL} --cube cube.csv --out thresholds.csv"),
    ] {
        desk.refuses(line, &["is an input of this run"]);
    }
    assert!(before == [desk.read("pd.csv"), desk.read("paper.json"), desk.read("cube.csv")]);
    desk.refuses(&format!("xva {DEAL} --cube cube.csv --profiles a.csv --trace ./a.csv"), &["the same file"]);
    desk.refuses("export paper.json --out missing/m.bin", &["cannot write missing/m.bin"]);
}

#[test]
fn a_failure_halfway_leaves_the_old_file_and_no_draft() {
    let desk = Desk::new();
    desk.write("fast.csv", "rating,A,B,D\nA,-1e9,1e9,0\nB,1e9,-1e9,0\n");
    desk.stdout("import --q-generator 1y=fast.csv --out fast.json");
    desk.write("paths.csv", "old");
    let files = || fs::read_dir(desk.path("")).unwrap().count();
    let before = files();
    desk.refuses("simulate fast.json --paths 2 --out paths.csv", &["too many jumps"]);
    assert_eq!((desk.read("paths.csv").as_str(), files()), ("old", before));
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let desk = Desk::with_paper_model();
    let two_outputs = format!("xva {DEAL} --cube cube.csv --margin-period 0 --trace - --profiles p.csv");
    for line in ["matrix paper.json", "simulate paper.json --paths 1e9 --out -", &two_outputs] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = desk.command(line).stdout(writer).output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{line}: {output:?}");
    }
    assert_eq!(desk.read_csv("p.csv").len(), 1 + 3 * 21);
}

#[test]
fn a_model_and_a_cube_pass_through_pipes() {
    let desk = Desk::with_paper_model();
    let mut calibrate = desk.command("calibrate --matrix 1y=matrix-12m.csv --pd pd.csv --out -");
    let mut calibrate = calibrate.stdout(Stdio::piped()).spawn().unwrap();
    let matrix = desk.command("matrix -").stdin(calibrate.stdout.take().unwrap()).output().unwrap();
    assert!(calibrate.wait().unwrap().success());
    assert_says(&String::from_utf8_lossy(&matrix.stdout), &["15.336"]);

    let cube = fs::File::open(desk.path("cube.csv")).unwrap();
    let priced = desk.command(&format!("xva {DEAL} --cube -")).stdin(cube).output().unwrap();
    assert_says(&String::from_utf8_lossy(&priced.stdout), &["29,203.93"]);
}

#[test]
fn names_stay_text_in_csv() {
    let desk = Desk::new();
    desk.write("g.csv", "rating,=1+1,\"@x,y\",BBB-,D\n=1+1,-1,1,0,0\n\"@x,y\",0,-1,1,0\nBBB-,0,0,-1,1\n");
    desk.stdout("import --q-generator 1y=g.csv --out m.json");
    desk.write("matrix.csv", desk.stdout("matrix m.json --csv"));
    assert_eq!(desk.read_csv("matrix.csv")[0], ["fraction", "'=1+1", "'@x,y", "BBB-", "D"]);
    desk.stdout("simulate m.json --paths 1 --out jumps.csv");
    assert_eq!(desk.read_csv("jumps.csv")[1], ["1", "0", "'=1+1"]);
    desk.write("n.toml", "name = '-2+3'\nbank.threshold = 0\ncounterparty.threshold = 0");
    desk.stdout("xva m.json --bank BBB- --counterparty =1+1 --lgd 1 --cube cube.csv --csa n.toml --trace t.csv");
    let row = &desk.read_csv("t.csv")[22];
    assert_eq!([&row[0], &row[4], &row[5]], ["'-2+3", "BBB-", "'=1+1"]);
}

#[cfg(unix)]
#[test]
fn links_permissions_and_redirections_survive() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let desk = Desk::with_paper_model();
    desk.write("real.csv", "old");
    fs::set_permissions(desk.path("real.csv"), fs::Permissions::from_mode(0o640)).unwrap();
    symlink("real.csv", desk.path("link.csv")).unwrap();
    desk.stdout("simulate paper.json --paths 1 --out link.csv");
    assert!(desk.path("link.csv").is_symlink() && desk.read("real.csv").starts_with("path,"));
    assert_eq!(fs::metadata(desk.path("real.csv")).unwrap().permissions().mode() & 0o777, 0o640);

    symlink("paper.json", desk.path("alias.json")).unwrap();
    desk.refuses("export paper.json --out alias.json", &["is an input of this run"]);

    desk.write("log.txt", "earlier\n");
    let log = fs::OpenOptions::new().append(true).open(desk.path("log.txt")).unwrap();
    assert!(desk.command("simulate paper.json --paths 1 --out /dev/stdout").stdout(log).status().unwrap().success());
    assert_eq!(desk.read("log.txt"), format!("earlier\n{}", desk.read("real.csv")));
}
