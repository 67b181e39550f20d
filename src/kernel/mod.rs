//! Expressions compiled to closures that each run over a batch of points.
