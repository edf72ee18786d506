//! `monoprobe solve`: the width and the optimal error of a point file.
//!
//! A *point file* is a table with a row for each element, a column for each coordinate, and perhaps
//! a column of labels. `d` is the number of coordinates. A *certificate* lists rows by which
//! anyone can verify `w` or `k*`. *RPE* is the paper's algorithm of random probes with elimination.

use std::path::PathBuf;

use crate::cli::exit::Exit;
use crate::cli::options::{PointFileArgs, ThreadArgs};
use crate::cli::outputs;
use crate::error::Result;
use crate::io::system::console;
use crate::io::tables::{LabelColumns, PointFile};
use crate::paper::exact_rpe;
use crate::report::charts::image;
use crate::report::charts::picture::Picture;
use crate::report::text::solution::{self, LinearFit, PointFileSolution, RpeExpectations};

/// Compute n, d, the width w and the optimal error k* of a point file, with certificates
#[derive(clap::Args)]
#[command(after_help = "Example:\n  \
                  monoprobe generate uniform n=10000 d=3 noise=0.1 | monoprobe solve -")]
pub(crate) struct SolveArgs {
    /// A table with a row for each point; - is stdin
    file: PathBuf,
    /// Skip the width, which takes longest
    #[arg(long)]
    no_width: bool,
    /// Also give RPE's expected probes and error as fractions, for a small file
    #[arg(long)]
    rpe: bool,
    /// Also fit the best monotone linear classifier, in the plane
    #[arg(long)]
    linear: bool,
    /// Print JSON, with the certificates as row numbers from 0
    #[arg(long)]
    json: bool,
    /// Draw the points, an optimal classifier and the chains, as .svg, .png or .pdf
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    threads: ThreadArgs,
    #[command(flatten)]
    point_file: PointFileArgs,
}

impl SolveArgs {
    pub(in crate::cli) fn run(self) -> Result<Exit> {
        // Before any work, refuse a `--plot` that would replace the input or has an unknown format.
        outputs::check_paths(&self.plot, &[&self.file])?;
        if let Some(path) = &self.plot {
            image::format_of(path)?;
        }
        // With one label column, the file has exactly one instance.
        let file = self.point_file.read(&self.file, LabelColumns::One)?;
        let instance = &file.instances[0];

        // `--rpe` and `--linear` come first, since they refuse a file that is too large or not in
        // the plane.
        let mut rpe = None;
        if self.rpe {
            let [probes, error] = exact_rpe::expectations(instance)?;
            rpe = Some(RpeExpectations::new(probes, error));
        }
        let mut linear = None;
        if self.linear {
            linear = Some(LinearFit::new(&file)?);
        }

        let with_width = !self.no_width;
        let mut solution = PointFileSolution::new(&file, with_width, self.threads.count());
        solution.rpe = rpe;
        solution.linear = linear;
        if let Some(path) = &self.plot {
            outputs::write_picture(path, &self.picture(&file))?;
        }
        if self.json {
            solution.add_certificates(&file);
            console::print_json(&solution)?;
        } else {
            console::print(solution.text())?;
        }
        Ok(Exit::Success)
    }

    /// The picture for `--plot`, with the file's name as its title.
    fn picture<'a>(&self, file: &'a PointFile) -> Picture<'a> {
        let title = match self.file.file_name() {
            Some(name) if name != "-" => name.to_string_lossy().into_owned(),
            _ => String::new(),
        };
        let mut picture = Picture::new(title, &file.instances[0]);
        picture.axes = solution::axis_names(file);
        picture.names = file.names();
        picture.shows_width = !self.no_width;
        picture
    }
}
