//! The columns of `trials.parquet`, `summary.csv`, `claims.csv` and each figure's CSV; and tables for a paper.

pub(crate) mod builder;
pub(crate) mod latex;
mod rounding;
pub(crate) mod text_table;

use std::collections::BTreeSet;
use std::io;
use std::path::Path;

use polars::prelude::DataFrame;

use self::builder::TableBuilder;
use crate::analysis::{ClaimFinding, Estimate, Measurements, Plot, PlotPoint, Summary};
use crate::error::Result;
use crate::io::system::files;
use crate::io::tables::{GROUP_ROWS, write_parquet};
use crate::plan::{ALGORITHM_COLUMNS, Cell, INSTANCE_COLUMNS, RESULT_COLUMNS, STATISTICS};
use crate::run::store::Row;

/// `family`, `algorithm`, and then the parameters and helpers in alphabetical order.
pub(super) fn setting_names(cells: &[Cell]) -> Vec<&str> {
    let first = ["family", "algorithm"];
    let rest: BTreeSet<&str> = cells
        .iter()
        .flat_map(|cell| cell.columns.keys())
        .map(String::as_str)
        .collect();
    first
        .into_iter()
        .chain(rest.into_iter().filter(|name| !first.contains(name)))
        .collect()
}

/// A row for each cell: its id and its settings.
fn describe(table: &mut TableBuilder, cells: &[Cell]) {
    table.add_texts("cell", cells.iter().map(|cell| Some(&cell.id)));
    for name in setting_names(cells) {
        table.values(
            name,
            &cells
                .iter()
                .map(|cell| cell.columns.get(name))
                .collect::<Vec<_>>(),
        );
    }
}

pub(super) fn write_trials(path: &Path, measured: &Measurements) -> Result<()> {
    files::write_with(path, |file| write_parquet(file, trial_row_groups(measured)))
}

/// A row for each trial, sorted by cell id and trial. They come in row groups, of which there is at least one.
pub(crate) fn trial_row_groups(
    measured: &Measurements,
) -> impl Iterator<Item = io::Result<DataFrame>> {
    let cells = &measured.plan.cells;
    let mut settings = TableBuilder::default();
    describe(&mut settings, cells);
    let mut order: Vec<usize> = (0..cells.len()).collect();
    order.sort_by_key(|&cell| &cells[cell].id);

    let mut groups: Vec<Vec<(usize, &[Row])>> = vec![Vec::new()];
    let mut size = 0;
    for cell in order {
        for rows in measured.rows(cell).chunks(GROUP_ROWS) {
            if size + rows.len() > GROUP_ROWS {
                groups.push(Vec::new());
                size = 0;
            }
            size += rows.len();
            groups
                .last_mut()
                .expect("it starts with one")
                .push((cell, rows));
        }
    }

    let filled: Vec<(String, bool)> = RESULT_COLUMNS
        .iter()
        .map(|&name| (name.to_owned(), name != "ratio"))
        .chain(measured.extra_columns())
        .collect();
    let table = move |group: Vec<(usize, &[Row])>| {
        let runs: Vec<(usize, usize)> = group
            .iter()
            .map(|(cell, rows)| (*cell, rows.len()))
            .collect();
        let mut table = TableBuilder::default();
        table.repeat(&settings, 0, &runs)?;
        table.add_counts(
            "trial",
            group
                .iter()
                .flat_map(|(_, rows)| *rows)
                .map(|row| row.trial as f64),
        );
        (1..settings.width()).try_for_each(|column| table.repeat(&settings, column, &runs))?;
        for (name, is_count) in &filled {
            let values = group.iter().flat_map(|&(cell, rows)| {
                let column = measured.column(cell, name);
                rows.iter()
                    .map(move |row| column.map_or(f64::NAN, |column| row.get(column)))
            });
            if *is_count {
                table.add_counts(name, values)
            } else {
                table.add_reals(name, values)
            }
        }
        table.mark_partial(measured);
        table.finish()
    };
    groups.into_iter().map(table)
}

/// An end of an interval; NaN, which is written as empty, where there is no limit.
fn limit(end: f64) -> f64 {
    if end.is_finite() { end } else { f64::NAN }
}

/// Fills an empty table with a row for each cell.
pub(crate) fn summary(
    measured: &Measurements,
    summaries: &[Summary],
    mut table: TableBuilder,
) -> TableBuilder {
    describe(&mut table, &measured.plan.cells);
    table.add_counts(
        "trials",
        summaries.iter().map(|summary| summary.trials as f64),
    );
    for (i, name) in INSTANCE_COLUMNS.iter().enumerate() {
        let means = || summaries.iter().map(|summary| summary.instance[i]);
        if means().all(|mean| mean.is_nan() || mean.fract() == 0.0) {
            table.add_counts(name, means())
        } else {
            table.add_reals(name, means())
        }
    }
    let statistics = |estimate: &Estimate| {
        let [lo, hi] = [estimate.lo, estimate.hi].map(limit);
        [
            estimate.mean(),
            estimate.sample.sd(),
            lo,
            hi,
            estimate.sample.min,
            estimate.sample.max,
        ]
    };
    for name in ALGORITHM_COLUMNS
        .map(str::to_owned)
        .into_iter()
        .chain(measured.extra_columns().into_keys())
    {
        for (i, suffix) in STATISTICS.iter().enumerate() {
            let column = summaries.iter().map(|summary| {
                summary
                    .estimates
                    .get(&name)
                    .map_or(f64::NAN, |estimate| statistics(estimate)[i])
            });
            table.add_reals(&format!("{name}_{suffix}"), column);
        }
    }
    // A helper may have one of the next names already.
    let settings = setting_names(&measured.plan.cells);
    let free = |mut name: String| {
        while settings.contains(&name.as_str()) {
            name.push('_');
        }
        name
    };
    for name in measured.extra_columns().into_keys() {
        let count = |summary: &Summary| {
            summary
                .estimates
                .get(&name)
                .map_or(0.0, |estimate| estimate.sample.count)
        };
        table.add_counts(&free(format!("{name}_count")), summaries.iter().map(count));
    }
    let approximate: Vec<String> = summaries
        .iter()
        .map(|summary| Vec::from_iter(summary.approximate_columns()).join(" "))
        .collect();
    if approximate.iter().any(|names| !names.is_empty()) {
        table.add_texts(
            &free("approximate".to_owned()),
            approximate
                .iter()
                .map(|names| (!names.is_empty()).then_some(names)),
        );
    }
    table.mark_partial(measured);
    table
}

pub(super) fn write_claims(
    path: &Path,
    measured: &Measurements,
    findings: &[ClaimFinding],
) -> Result<()> {
    let each = || findings.iter();
    let count = |count: Option<u64>| count.map_or(f64::NAN, |count| count as f64);
    let mut table = TableBuilder::for_csv();
    table.add_texts("title", each().map(|finding| Some(&finding.claim.title)));
    table.add_texts(
        "source",
        each().map(|finding| finding.claim.source.as_ref()),
    );
    table.add_texts(
        "verdict",
        each().map(|finding| Some(finding.verdict.name())),
    );
    table.add_texts("method", each().map(|finding| Some(&finding.method)));
    table.add_texts(
        "cell",
        each().map(|finding| finding.cell.map(|cell| &cell.id)),
    );
    table.add_reals("estimate", each().map(|finding| finding.estimate));
    table.add_reals("lo", each().map(|finding| limit(finding.lo)));
    table.add_reals("hi", each().map(|finding| limit(finding.hi)));
    table.add_reals("bound", each().map(|finding| finding.bound));
    table.add_counts("trial", each().map(|finding| count(finding.trial)));
    table.add_counts(
        "trials_needed",
        each().map(|finding| count(finding.trials_needed)),
    );
    table.add_texts(
        "statement",
        each().map(|finding| Some(finding.claim.statement())),
    );
    table.mark_partial(measured);
    table.write_csv(path)
}

/// Every point and every vertex of a curve, also those that the axes cannot show.
pub(super) fn write_plot(path: &Path, measured: &Measurements, plot: &Plot) -> Result<()> {
    let mut rows: Vec<(&str, String, &PlotPoint)> = Vec::new();
    for series in &plot.series {
        rows.extend(
            series
                .points
                .iter()
                .map(|point| ("measured", series.name.clone(), point)),
        );
    }
    for (curve, lines) in plot.figure.curves.iter().zip(&plot.curves) {
        for line in lines {
            let name = if line.name.is_empty() {
                curve.label.clone()
            } else {
                format!("{} ({})", curve.label, line.name)
            };
            rows.extend(
                line.points
                    .iter()
                    .map(|point| ("curve", name.clone(), point)),
            );
        }
    }
    let mut table = TableBuilder::for_csv();
    table.add_texts("series", rows.iter().map(|row| Some(&row.1)));
    table.add_texts("kind", rows.iter().map(|row| Some(row.0)));
    table.add_texts("cell", rows.iter().map(|row| Some(row.2.cell)));
    table.add_counts("trials", rows.iter().map(|row| row.2.y.sample.count));
    for (axis, name) in ["x", "y"].into_iter().enumerate() {
        write_estimates(
            &mut table,
            name,
            &rows.iter().map(|row| row.2.along(axis)).collect::<Vec<_>>(),
        );
    }
    write_flags(
        &mut table,
        "approximate",
        rows.iter().map(|row| row.2.is_approximate()).collect(),
    );
    let figure = plot.figure;
    if figure.color.is_some() {
        write_estimates(
            &mut table,
            "color",
            &rows.iter().flat_map(|row| &row.2.color).collect::<Vec<_>>(),
        );
        for (name, axis) in [("x_text", &figure.x), ("y_text", &figure.y)] {
            table.add_texts(
                name,
                rows.iter()
                    .map(|row| Some(row.2.grid.setting(axis).to_string())),
            );
        }
    }
    if !figure.look.panels.is_empty() {
        table.add_texts("panel", rows.iter().map(|row| Some(&row.2.panel)));
    }
    if figure.versus.is_some() {
        table.add_texts(
            "versus",
            rows.iter()
                .map(|row| row.2.grid.versus.map(|cell| &measured.plan.cells[cell].id)),
        );
    }
    if let Some(level) = figure.quantile {
        table.add_reals("quantile", rows.iter().map(|_| level));
    }
    table.mark_partial(measured);
    table.write_csv(path)
}

fn write_estimates(table: &mut TableBuilder, name: &str, estimates: &[&Estimate]) {
    table.add_reals(name, estimates.iter().map(|estimate| estimate.value));
    table.add_reals(
        &format!("{name}_lo"),
        estimates.iter().map(|estimate| limit(estimate.lo)),
    );
    table.add_reals(
        &format!("{name}_hi"),
        estimates.iter().map(|estimate| limit(estimate.hi)),
    );
}

/// A column that is there only if one of its flags is set.
fn write_flags(table: &mut TableBuilder, name: &str, flags: Vec<bool>) {
    if flags.contains(&true) {
        table.add_texts(name, flags.iter().map(|flag| Some(flag.to_string())));
    }
}
