//! Every block marked `pde` in the README and the docs is a problem that runs.

use std::fs;

use escarp::Problem;

use crate::support::{finish, repository};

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
