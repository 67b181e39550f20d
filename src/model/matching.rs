//! Bipartite matching by augmenting paths (Kuhn 1955), grown in rounds so that better pairs come first.

#[derive(Clone)]
pub struct Matching {
    pub column_of: Vec<Option<usize>>,
    pub row_of: Vec<Option<usize>>,
}

impl Matching {
    pub fn new(rows: usize, columns: usize) -> Self {
        Self { column_of: vec![None; rows], row_of: vec![None; columns] }
    }

    pub fn size(&self) -> usize {
        self.column_of.iter().flatten().count()
    }

    /// Matches as many more rows as it can, in their order. Earlier pairs may change partners.
    pub fn grow(&mut self, allowed: &dyn Fn(usize, usize) -> bool) {
        for row in 0..self.column_of.len() {
            if self.column_of[row].is_none() && !self.take_free(row, allowed) {
                self.displace(row, allowed, &mut vec![false; self.row_of.len()]);
            }
        }
    }

    /// The same, but earlier pairs stay as they are.
    pub fn extend(&mut self, allowed: &dyn Fn(usize, usize) -> bool) {
        if self.column_of.contains(&None) {
            let taken = self.row_of.clone();
            self.grow(&|row, column| taken[column].is_none() && allowed(row, column));
        }
    }

    fn take_free(&mut self, row: usize, allowed: &dyn Fn(usize, usize) -> bool) -> bool {
        let free =
            (0..self.row_of.len()).find(|&column| self.row_of[column].is_none() && allowed(row, column));
        free.inspect(|&column| self.pair(row, column)).is_some()
    }

    /// It recurses once for each column at most, and the limit on unknowns bounds those.
    fn displace(&mut self, row: usize, allowed: &dyn Fn(usize, usize) -> bool, tried: &mut [bool]) -> bool {
        for column in 0..self.row_of.len() {
            if let Some(owner) = self.row_of[column].filter(|_| !tried[column] && allowed(row, column)) {
                tried[column] = true;
                if self.take_free(owner, allowed) || self.displace(owner, allowed, tried) {
                    self.pair(row, column);
                    return true;
                }
            }
        }
        false
    }

    fn pair(&mut self, row: usize, column: usize) {
        (self.column_of[row], self.row_of[column]) = (Some(column), Some(row));
    }
}
