//! Follows the walk of `docs/sharing-modes.md`, by its own code blocks.

use crate::{Project, assert_contains};

const PAGE: &str = include_str!("../../../docs/sharing-modes.md");
const FILE: &str = "pipeline.c";

#[test]
fn the_walk_goes_as_the_page_tells() {
    let (walk, _) = PAGE.split_once("\n## Modes").unwrap();
    let mut blocks = walk.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap());
    let project = Project::new(&[(FILE, blocks.next().unwrap().1)]);
    for (language, block) in blocks {
        match language {
            "console" => block.split("$ rcc ").skip(1).for_each(|exchange| replay(&project, exchange)),
            "diff" => project.write(FILE, patched(project.read(FILE), block)),
            _ => block.lines().for_each(|line| assert_contains(&project.read(FILE), line)),
        }
    }
    assert_contains(&project.run("check --strict").stdout, "No findings");
    assert_eq!(project.run("infer --diff").stdout, "");
    project.assert_runs(&["gcc", "clang"], FILE);
}

fn replay(project: &Project, exchange: &str) {
    let (command, expected) = exchange.split_once('\n').unwrap();
    let run = project.run(command);
    assert_eq!(run.stderr + &run.stdout, expected, "rcc {command}");
}

/// Each added line replaces the removed line of the same rank.
fn patched(text: String, diff: &str) -> String {
    let lines = |mark| diff.lines().filter_map(move |line: &str| line.strip_prefix(mark));
    lines('-').zip(lines('+')).fold(text, |text, (old, new)| text.replacen(old, new, 1))
}
