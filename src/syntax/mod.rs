//! Text to syntax tree, through `grammar/escarp.pest`.

pub mod ast;
