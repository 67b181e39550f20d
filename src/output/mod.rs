//! Result files and plots, written to any writer.

pub mod chart;
pub mod csv;
pub mod json;
pub mod summary;
pub mod table;
