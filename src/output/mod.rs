//! Result files and plots, written to any writer.

pub mod chart;
pub mod csv;
pub mod figures;
pub mod json;
mod level;
pub mod notation;
pub mod npz;
pub mod page;
pub mod restated;
pub mod show;
pub mod studies;
pub mod summary;
pub mod table;
pub mod written;
