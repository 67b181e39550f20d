//! Each file of `tests/mistakes`, against the messages that `escarp check` prints for it.

use std::fs;

use crate::support::Folder;

#[test]
fn every_mistake_is_explained() {
    insta::glob!("../mistakes", "*.pde", |path| {
        let folder = Folder::with_problem(&fs::read_to_string(path).unwrap());
        let messages = folder.escarp("check problem.pde").exits(2).stderr;
        let name = path.file_stem().unwrap().to_str().unwrap();
        let mut settings = insta::Settings::clone_current();
        settings.set_snapshot_path("../mistakes");
        settings.set_prepend_module_to_snapshot(false);
        settings.set_omit_expression(true);
        settings.remove_snapshot_suffix();
        settings.remove_input_file();
        // The system words a missing file in its own way.
        let system = fs::read(folder.path("absent")).unwrap_err().to_string();
        settings.bind(|| insta::assert_snapshot!(name, messages.replace(&system, "no such file")));
    });
}
