//! Result files and plots, written to any writer.

pub mod chart;
