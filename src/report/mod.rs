//! What a user sees of the results: tables, figures and the terminal's summary.

mod axis;
mod canvas;
pub(crate) mod checks;
mod figure;
mod frame;
mod image;
mod layout;
pub(crate) mod optimum;
mod tables;
pub(crate) mod terminal;
pub(crate) mod typeset;

use crate::analysis::Results;
use crate::error::Result;
use crate::runner::Folder;
use crate::{console, files};

/// Writes a folder's tables and figures, and returns the text for the terminal.
pub(crate) fn write(folder: &Folder, results: Results) -> Result<String> {
    let summaries = results.summaries();
    let caveats: Vec<String> = results.plan.caveats().into_iter().map(str::to_owned).collect();
    tables::write_trials(&folder.path.join("trials.parquet"), results)?;
    tables::write_summary(&folder.path.join("summary.csv"), results, &summaries)?;
    for figure in &results.plan.figures {
        let plot = results.plot(figure);
        let (svg, omissions) = figure::draw(&plot, results.plan, &[])?;
        omissions.iter().for_each(|omission| console::note(format_args!("figure `{}`: {omission}", figure.name)));
        files::create_folder(&folder.path.join("figures"))?;
        for extension in image::FORMATS {
            image::write(&folder.figure(&figure.name, extension), &svg)?;
        }
        tables::write_plot(&folder.figure(&figure.name, "csv"), &plot)?;
    }
    Ok(terminal::summary(results, &summaries, &caveats))
}
