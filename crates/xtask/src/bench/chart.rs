//! The run-time ratios as a bar chart, in SVG.

use super::geometric_mean;
use super::measure::Row;

const WIDTH: f64 = 680.0;
const LABELS: f64 = 130.0;
const BARS: f64 = 500.0;
const TOP: f64 = 44.0;
const PITCH: f64 = 19.0;

/// Its colours read on light and dark pages alike.
const STYLE: &str = "text{font:12px sans-serif;fill:#768390}rect{fill:#3b82c4}.mean{fill:#d9822b}line{stroke:#768390;stroke-dasharray:4}";

pub fn svg(rows: &[Row]) -> String {
    let mut bars: Vec<(&str, f64, &str)> =
        rows.iter().map(|row| (&*row.name, row.run, "")).collect();
    bars.sort_by(|left, right| left.1.total_cmp(&right.1));
    bars.extend(
        geometric_mean(rows.iter().map(|row| row.run)).map(|mean| ("geometric mean", mean, "mean")),
    );
    let unit = BARS / bars.iter().map(|bar| bar.1).fold(1.0, f64::max);
    let (peer, height) = (LABELS + unit, TOP + PITCH * bars.len() as f64 + 6.0);
    let mut lines = vec![
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {height}" width="{WIDTH}" role="img">"#
        ),
        format!(
            "<title>Run time under lfc, as a share of the time under ocamlopt -O3</title><style>{STYLE}</style>"
        ),
        format!(r#"<text x="{LABELS}" y="16">Run time under lfc (shorter is faster)</text>"#),
        format!(r#"<text x="{peer:.0}" y="34" text-anchor="middle">ocamlopt -O3</text>"#),
        format!(r#"<line x1="{peer:.0}" x2="{peer:.0}" y1="40" y2="{height}"/>"#),
    ];
    for (index, (name, ratio, class)) in bars.into_iter().enumerate() {
        let (top, length) = (TOP + PITCH * index as f64, ratio * unit);
        let (baseline, name_end, value_start) = (top + 11.0, LABELS - 8.0, LABELS + length + 6.0);
        lines.push(format!(
            r#"<text x="{name_end}" y="{baseline}" text-anchor="end">{name}</text>"#
        ));
        lines.push(format!(
            r#"<rect class="{class}" x="{LABELS}" y="{top}" width="{length:.0}" height="14"/>"#
        ));
        lines.push(format!(
            r#"<text x="{value_start:.0}" y="{baseline}">{ratio:.2}</text>"#
        ));
    }
    lines.join("\n") + "\n</svg>\n"
}
