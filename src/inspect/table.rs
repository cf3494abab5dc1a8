//! `lamina msg windows` and `frames`.

use super::describe::{geometry, layer, shortened, state};
use crate::control::FrameReport;
use crate::wm::report::WindowReport;

const HEADINGS: [&str; 10] = ["ID", "TYPE", "LAYER", "TOKEN", "PID", "DISPLAY", "FRAME", "STATE", "APP", "TITLE"];

/// One line for each window, in aligned columns under a heading.
pub fn windows_table(windows: &[WindowReport]) -> String {
    table(HEADINGS, windows.iter().map(row))
}

pub fn frames_table(frames: &[FrameReport]) -> String {
    let row = |frame: &FrameReport| {
        let (time, took) = (format!("{:.3}", frame.time_us as f64 / 1e6), format!("{:.2}", frame.took_us as f64 / 1e3));
        let [pixels, calls, bytes] =
            [frame.damaged_pixels, frame.draw_calls.into(), frame.uploaded_bytes].map(|count| count.to_string());
        let [late, animating] = [frame.late, frame.animating].map(|is_so| if is_so { "yes" } else { "no" }.into());
        [time, took, late, pixels, calls, bytes, animating]
    };
    table(["SECOND", "MS", "LATE", "PIXELS", "CALLS", "UPLOADED", "ANIMATING"], frames.iter().map(row))
}

fn table<const COLUMNS: usize>(headings: [&str; COLUMNS], rows: impl Iterator<Item = [String; COLUMNS]>) -> String {
    let rows: Vec<_> = std::iter::once(headings.map(String::from)).chain(rows).collect();
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: [usize; COLUMNS] = std::array::from_fn(width);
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
