//! Markdown tables.

/// Prints a table's title, a line on what it holds, and its header. [`row`] prints the rest.
pub fn begin(title: &str, caption: &str, columns: &[&str]) {
    println!("\n### {title}\n\n{caption}\n");
    row(columns.iter().map(ToString::to_string));
    row(columns.iter().map(|_| "---".to_owned()));
}

pub fn row(cells: impl IntoIterator<Item = String>) {
    println!("| {} |", cells.into_iter().collect::<Vec<_>>().join(" | "));
}

/// A figure as the paper prints it, and ours to three digits; `None` is a run that failed.
pub fn beside(published: &str, ours: Option<f64>) -> String {
    format!("*{published}* / {}", figure(ours))
}

pub fn figure(value: Option<f64>) -> String {
    match value {
        None => "fails".to_owned(),
        Some(count) if count.fract() == 0.0 => count.to_string(),
        Some(small) if small.abs() < 1e-3 => format!("{small:.2e}"),
        Some(value) => format!("{value:.*}", (2.0 - value.abs().log10().floor()).max(0.0) as usize),
    }
}

/// A row of `labels`, then each figure in a line of the paper beside ours.
pub fn paired<const N: usize>(
    labels: [String; N],
    published: &str,
    ours: impl IntoIterator<Item = Option<f64>>,
) {
    let cells = published.split_whitespace().zip(ours).map(|(text, ours)| beside(text, ours));
    row(labels.into_iter().chain(cells));
}

/// The same as [`beside`] for a figure near 1, where the later digits matter.
pub fn ratio(published: &str, ours: Option<f64>) -> String {
    format!("*{published}* / {}", ours.map_or(figure(None), |ours| format!("{ours:.4}")))
}
