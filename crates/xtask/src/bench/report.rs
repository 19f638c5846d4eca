//! The tables, in Markdown.

use super::geometric_mean;
use super::measure::{Loss, Row};
use crate::Result;

pub fn programs(rows: &[Row]) -> String {
    let mean = |ratio: fn(&Row) -> Option<f64>| geometric_mean(rows.iter().filter_map(ratio));
    let means = [
        mean(|row| Some(row.run)),
        mean(|row| row.run_against_tuned),
        mean(|row| row.build),
    ];
    let columns = means.iter().flatten().count();
    let cells = |ratios: [Option<f64>; 3]| -> String {
        ratios
            .iter()
            .take(columns)
            .map(|ratio| ratio.map_or(" |".to_owned(), |ratio| format!(" {ratio:.2} |")))
            .collect()
    };
    let titles = [" Run |", " Run, against `s=4M` |", " Build |"][..columns].concat();
    let mut table = format!(
        "| Program |{titles} Peak MiB, lfc / peer |\n| --- |{}\n",
        " ---: |".repeat(columns + 1)
    );
    for row in rows {
        let [ours, theirs] = row.mebibytes;
        table += &format!(
            "| {} |{} {ours:.0} / {theirs:.0} |\n",
            row.name,
            cells([Some(row.run), row.run_against_tuned, row.build])
        );
    }
    table + &format!("| **geometric mean** |{} |\n", cells(means))
}

pub fn passes(losses: &[Loss]) -> String {
    let mut table = "| Flags | Mean | Most affected |\n| --- | ---: | --- |\n".to_owned();
    for loss in losses {
        let mean = geometric_mean(loss.ratios.iter().map(|entry| entry.1));
        if let (Some(mean), Some((name, worst))) = (
            mean,
            loss.ratios
                .iter()
                .max_by(|left, right| left.1.total_cmp(&right.1)),
        ) {
            table += &format!(
                "| `{}` | {mean:.2} | {name}, {worst:.2} |\n",
                loss.flags.join(" ")
            );
        }
    }
    table
}

/// Puts each table between its page's `<!-- NAME -->` and the next `<!-- end -->`.
pub fn replace_tables(page: &str, tables: &[(String, String)]) -> Result<String> {
    tables
        .iter()
        .try_fold(page.to_owned(), |page, (name, table)| {
            let mark = format!("<!-- {name} -->\n");
            let parts = page
                .split_once(&mark)
                .and_then(|(before, rest)| Some((before, rest.split_once("<!-- end -->")?.1)));
            let (before, after) =
                parts.ok_or_else(|| format!("the page has no place for the table `{name}`"))?;
            Ok(format!("{before}{mark}{table}<!-- end -->{after}"))
        })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_table_replaces_only_its_own_place() {
        let row = |name: &str, run| Row {
            name: name.to_owned(),
            run,
            run_against_tuned: None,
            build: None,
            mebibytes: [2.0, 5.0],
        };
        let table = programs(&[row("a", 0.25), row("b", 1.0)]);
        assert!(table.ends_with("| b | 1.00 | 2 / 5 |\n| **geometric mean** | 0.50 | |\n"));
        let page = "<!-- one -->\nold\n<!-- end -->\n<!-- two -->\nold\n<!-- end -->\n";
        let replaced = replace_tables(page, &[("two".to_owned(), "new\n".to_owned())]).unwrap();
        assert_eq!(
            replaced,
            "<!-- one -->\nold\n<!-- end -->\n<!-- two -->\nnew\n<!-- end -->\n"
        );
    }
}
