//! `lamina msg windows`.

use super::describe::{geometry, layer, shortened, state};
use crate::wm::report::WindowReport;

const HEADINGS: [&str; 10] = ["ID", "TYPE", "LAYER", "TOKEN", "PID", "DISPLAY", "FRAME", "STATE", "APP", "TITLE"];

/// One line for each window, in aligned columns under a heading.
pub fn windows_table(windows: &[WindowReport]) -> String {
    let rows: Vec<_> = std::iter::once(HEADINGS.map(String::from)).chain(windows.iter().map(row)).collect();
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: [usize; HEADINGS.len()] = std::array::from_fn(width);
    let mut table = String::new();
    for row in &rows {
        let line: String = row.iter().zip(widths).map(|(cell, width)| format!("{cell:width$}  ")).collect();
        table.push_str(line.trim_end());
        table.push('\n');
    }
    table
}

fn row(window: &WindowReport) -> [String; HEADINGS.len()] {
    let state = state(window).collect::<Vec<_>>().join(",");
    [
        window.id.to_string(),
        window.window_type.to_string(),
        layer(window),
        window.token.to_string(),
        window.pid.to_string(),
        shortened(&window.display, 24),
        geometry(window.frame),
        if state.is_empty() { "visible".into() } else { state },
        if window.app_id.is_empty() { "-".into() } else { shortened(&window.app_id, 32) },
        shortened(&window.title, 80),
    ]
}
