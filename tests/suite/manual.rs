//! Every block marked `pde` in the README and the docs is a problem that runs, and so is each command of the tutorial.

use std::fs;

use escarp::Problem;
use serde_json::Value;

use crate::support::{Folder, assert_near, finish, number, repository};

#[test]
fn the_problems_in_the_manual_run() {
    let pages = fs::read_dir(repository("docs")).unwrap().map(|entry| entry.unwrap().path());
    let mut count = 0;
    for page in
        pages.chain([repository("README.md")]).filter(|path| path.extension().is_some_and(|end| end == "md"))
    {
        for block in fs::read_to_string(&page).unwrap().split("```pde\n").skip(1) {
            let text = block.split("```").next().unwrap();
            let problem = Problem::parse_with(text, |name| fs::read(repository("examples").join(name)));
            let _ = finish(&problem.unwrap_or_else(|error| panic!("{}: {error}", page.display())));
            count += 1;
        }
    }
    assert!(count > 0);
}

#[test]
fn the_tutorial_gives_what_it_says() {
    let page = fs::read_to_string(repository("docs/tutorial.md")).unwrap();
    let blocks = |kind: &'static str| page.split("```").filter_map(move |block| block.strip_prefix(kind));
    let folder = Folder::with_problem("");
    folder.write("gel.pde", blocks("pde\n").next().unwrap());
    folder.write("measured.csv", blocks("csv\n").next().unwrap());
    let results: Vec<Value> = blocks("sh\n")
        .flat_map(str::lines)
        .map(|line| format!("{} --json", line.strip_prefix("escarp ").unwrap().replace('\'', "")))
        .map(|arguments| folder.escarp(&arguments).exits(0).json())
        .collect();
    let [run, .., sensitivity, fit] = &results[..] else { panic!("too few commands") };
    assert_near(number(&run["reports"]["uptake"][4]), 0.76546, 1e-5);
    for (row, relative) in [(1, 0.28), (2, -0.16)] {
        assert_near(number(&sensitivity["rows"][row]["relative"]), relative, 0.005);
    }
    for (row, value, error, unit) in [(0, 8.00, 0.07, 1e-10), (1, 3.03, 0.05, 1e-4)] {
        assert_near(number(&fit["rows"][row]["value"]) / unit, value, 0.006);
        assert_near(number(&fit["rows"][row]["standard_error"]) / unit, error, 0.006);
    }
}
