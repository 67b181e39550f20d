//! A sweep that goes on from the table of an earlier one.

use std::fs;

use crate::studies::{HEAT, rows};
use crate::support::{Folder, Outcome, assert_near, repository};

#[test]
fn shards_and_a_resumed_sweep_give_the_whole_table() {
    let folder = Folder::with_problem(HEAT);
    let sweep = |more: &str| {
        folder.escarp(&format!("sweep problem.pde --vary D=logspace(-2,0,7) --times 0.5,1 {more}"))
    };
    let whole = sweep("--out -").exits(0).stdout;
    assert!(
        whole.starts_with("D,status,t,heat,steps,message\n0.01,done,0.5,") && whole.lines().count() == 15
    );
    let shards = [1, 2, 3].map(|k| sweep(&format!("--shard {k}/3 --out -")).stdout);
    assert!(shards.iter().flat_map(|shard| shard.lines().skip(1)).eq(whole.lines().skip(1)));
    for cut in [0, 10, whole.len() / 3, whole.len() / 2, whole.len() - 1, whole.len()] {
        folder.write("a.csv", &whole[..cut]);
        assert_eq!(rows(&sweep("--resume --out a.csv --json").exits(0).json()).len(), 14);
        assert_eq!(folder.read("a.csv"), whole, "cut at {cut}");
    }
    sweep("--resume --shard 2/3 --out a.csv").exits(2).says("line 2 is not from this sweep");
    assert_eq!(folder.read("a.csv"), whole);
}

#[test]
fn a_sweep_of_another_problem_is_not_resumed() {
    let folder = Folder::with_problem(HEAT);
    // The first and the last of the rows that are kept are `invalid`, whatever else changes.
    let sweep = |more: &str| folder.escarp(&format!("sweep problem.pde --vary D=-1,1,-2,2 {more}"));
    let whole = sweep("--out -").exits(1).stdout;
    let cut = &whole[..whole.len() - 5];
    folder.write("a.csv", cut);
    for (text, more) in [
        (HEAT, "--set A=2"),
        (HEAT, "--set A=1.0005"),
        (HEAT, "--tol 1e-10"),
        (HEAT, "--method lines"),
        (HEAT, "--times 0.5"),
        (&HEAT.replace("D*u_xx", "D*u_xx - u"), ""),
    ] {
        folder.write("problem.pde", text);
        sweep(&format!("{more} --resume --out a.csv")).exits(2).says("line 3 now has other results");
        assert_eq!(folder.read("a.csv"), cut);
    }
    folder.write("problem.pde", format!("# A comment changes nothing.\n{HEAT}"));
    sweep("--set A=1 --resume --out a.csv").exits(1);
    assert_eq!(folder.read("a.csv"), whole);
}

/// A folder with the problem of a sweep that release 0.1.0 made, and the table of that sweep.
fn stored() -> (Folder, String) {
    let read = |name: &str| fs::read_to_string(repository("tests/stored/0.1.0").join(name)).unwrap();
    (Folder::with_problem(&read("sweep.pde")), read("sweep.csv"))
}

fn resume(folder: &Folder, more: &str) -> Outcome {
    folder.escarp(&format!(
        "sweep problem.pde --vary eps=-1,0.1,0.03,0.01,0.003 --times 0.5,1 --resume --out a.csv {more}"
    ))
}

fn first_lines(table: &str, count: usize) -> String {
    table.split_inclusive('\n').take(count).collect()
}

#[test]
fn the_table_of_an_earlier_release_is_resumed() {
    let (folder, table) = stored();
    let kept = first_lines(&table, 9);
    // Another `tol` changes every digit that another release may, whether or not this one does.
    for more in ["", "--tol 1.5e-5", "--tol 7e-6"] {
        folder.write("a.csv", &kept);
        let outcome = resume(&folder, more).exits(1).says("1 of 5 solves failed");
        assert!(outcome.stdout.contains("4 of them earlier"), "{}", outcome.stdout);
        assert!(more.is_empty() || outcome.stderr.contains("not to the digit"));
        let resumed = folder.read("a.csv");
        assert!(resumed.starts_with(&kept) && resumed.lines().count() == 11, "{resumed}");
        let peak = |table: &str| table.lines().last().unwrap().split(',').nth(3).unwrap().parse().unwrap();
        assert_near(peak(&resumed), peak(&table), 2e-5);
    }
    folder.write("a.csv", &kept);
    resume(&folder, "--set A=1.002").exits(2).says("now has other results");
    assert_eq!(folder.read("a.csv"), kept);
}

#[test]
fn a_table_that_was_saved_again_is_resumed_or_refused_for_its_cause() {
    let (folder, table) = stored();
    let kept = first_lines(&table, 5);
    for saved in [
        format!("\u{feff}{}", kept.replace('\n', "\r\n")),
        kept.replace("\n0.1,", "\n\n,,,\n 0.1 ,") + "\n \n",
        kept.replace("1.0,", "1,"),
    ] {
        folder.write("a.csv", &saved);
        assert!(resume(&folder, "").exits(1).stdout.contains("2 of them earlier"), "{saved}");
        assert_eq!(folder.read("a.csv").matches(",done,").count(), 8);
    }
    for (saved, cause) in [
        (kept.replace(',', ";"), "saved with commas"),
        (kept.replace('\n', "\r"), "line 1 is not this sweep's header"),
        ("Notes without a line break".to_owned(), "line 1 is not this sweep's header"),
        (
            kept.replace("done", "Done"),
            "line 4 is not from this sweep: no sweep writes `Done` under `status`",
        ),
        (kept.replace("\n0.1,", "\n0.2,"), "its `eps` is `0.2`, not 0.1"),
    ] {
        folder.write("a.csv", &saved);
        resume(&folder, "").exits(2).says(cause);
        assert_eq!(folder.read("a.csv"), saved);
    }
}
