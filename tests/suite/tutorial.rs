//! The transcript in `docs/repl.md` is what the REPL prints.
//!
//! In the transcript, `…` after a number allows one unit in its last digit, and elsewhere stands for any
//! word, or for the rest of the line. Of a plot, only the axes and their labels count.

use std::fs::{self, File};

use crate::support::{Folder, repository};

const PROMPT: &str = "escarp> ";
const CONTINUATION: &str = "   ...> ";
/// An expression that is typed after each entry. Its value shows where the entry's output ends.
const MARK: &str = "-123454";

/// Each entry, with the lines that follow it.
fn transcript(page: &str) -> Vec<(String, Vec<&str>)> {
    let blocks = page.split("```").filter_map(|block| block.strip_prefix("console\n"));
    let mut entries: Vec<(String, Vec<&str>)> = Vec::new();
    for line in blocks.flat_map(str::lines) {
        match (line.strip_prefix(PROMPT), line.strip_prefix(CONTINUATION), entries.last_mut()) {
            (Some(typed), ..) => entries.push((format!("{typed}\n"), Vec::new())),
            (_, Some(more), Some((typed, _))) => *typed += &format!("{more}\n"),
            (.., last) => last.expect("a transcript starts at a prompt").1.push(line),
        }
    }
    entries
}

fn word_agrees(shown: &str, printed: &str) -> bool {
    let Some((digits, tail)) = shown.split_once('…') else { return shown == printed };
    let Ok(value) = digits.parse::<f64>() else {
        return printed.starts_with(digits) && printed.ends_with(tail);
    };
    let unit = 0.1_f64.powi(digits.split_once('.').map_or(0, |(_, decimals)| decimals.len() as i32));
    printed
        .strip_suffix(tail)
        .and_then(|got| got.parse::<f64>().ok())
        .is_some_and(|got| (got - value).abs() <= unit)
}

fn line_agrees(shown: &str, printed: &str) -> bool {
    let [shown, printed] = [shown, printed].map(|line| {
        let inside_a_plot = line.find(['│', '┤']).filter(|_| line.contains(|c| ('⠁'..='⣿').contains(&c)));
        line[..inside_a_plot.unwrap_or(line.len())].split_whitespace().collect::<Vec<_>>()
    });
    (shown.len() == printed.len() || shown.last() == Some(&"…") && shown.len() < printed.len())
        && shown.iter().zip(printed).all(|(shown, printed)| word_agrees(shown, printed))
}

#[test]
fn the_transcript_is_true() {
    let page = fs::read_to_string(repository("docs/repl.md")).unwrap();
    let entries = transcript(&page);
    assert!(entries.len() > 20);
    let folder = Folder::with_problem("");
    folder.write("script", entries.iter().map(|(typed, _)| format!("{typed}{MARK}\n")).collect::<String>());
    let log = File::create(folder.path("log")).unwrap();
    let mut command = folder.command("");
    command
        .stdin(File::open(folder.path("script")).unwrap())
        .stdout(log.try_clone().unwrap())
        .stderr(log)
        .status()
        .unwrap();

    let log = folder.read("log");
    let mut lines = log.lines().filter(|line| !line.starts_with("(at <stdin>"));
    for (typed, shown) in entries {
        let printed: Vec<&str> = lines.by_ref().take_while(|line| *line != MARK).collect();
        let agrees =
            shown.len() == printed.len() && shown.iter().zip(&printed).all(|(a, b)| line_agrees(a, b));
        assert!(agrees, "{typed}shows\n{}\nbut prints\n{}", shown.join("\n"), printed.join("\n"));
    }
}
