//! The tutorial's commands, run as they stand in its page.

use std::fs;

use crate::support::{Desk, assert_says, in_repository};

#[test]
fn its_commands_print_what_the_page_shows_and_its_files_are_those_shown() {
    let page = fs::read_to_string(in_repository("docs/tutorial.md")).unwrap().replace("\r\n", "\n");
    let (desk, mut printed, mut checked) = (Desk::with_files_of("docs/tutorial"), String::new(), 0);
    for (kind, block) in page.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap()) {
        match kind.split_once(' ') {
            Some((_, file)) => assert_eq!(desk.read(file).replace("\r\n", "\n"), block),
            None if kind == "text" => {
                block.lines().for_each(|line| assert_says(&printed, &[line]));
                checked += 1;
            }
            None => {
                for line in block.replace("\\\n", "").lines().filter(|&line| line != "cd docs/tutorial") {
                    let output = desk.command(line.strip_prefix("rxva ").unwrap()).output().unwrap();
                    printed = String::from_utf8([output.stderr, output.stdout].concat()).unwrap();
                    assert!(output.status.success(), "{line}: {printed}");
                }
            }
        }
    }
    assert!(checked >= 3 && desk.read("report.html").contains("<svg"));
}
