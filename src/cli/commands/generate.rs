//! `monoprobe generate`

use std::path::PathBuf;

use crate::cli::Exit;
use crate::cli::options::outputs;
use crate::error::{Error, Result};
use crate::io::programs::Commands;
use crate::io::system::console;
use crate::io::tables::{Format, MAX_ROWS, write_instance};
use crate::plan::{Registry, single_instance};
use crate::report::charts::image;
use crate::report::charts::picture::Picture;
use crate::theory::families::Family;
use crate::theory::params::{Args, ParamKind};

/// Write one instance of a family as a point file
///
/// It is the instance of trial 0 in a config with the same seed. Chains are laid out in the plane.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  monoprobe generate noisy-chains n=1000 w=4 noise=0.1 --out points.csv"
)]
pub(crate) struct Generate {
    /// The family; `monoprobe list` shows them, with their parameters
    family: String,
    /// Its parameters
    #[arg(value_name = "KEY=VALUE")]
    parameters: Vec<String>,
    /// The seed
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// The file to write, as .csv, .tsv or .parquet [default: stdout]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Draw the points, an optimal classifier and the chains, as .svg, .png or .pdf
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Let a `generator` start its program
    #[arg(long)]
    allow_commands: bool,
}

impl Generate {
    pub(crate) fn run(self, registry: &Registry) -> Result<Exit> {
        let commands = Commands::allowed_if(self.allow_commands);
        let (args, generator, mut rng) = single_instance(
            registry,
            &self.family,
            &self.parameters,
            self.seed,
            commands,
        )?;
        console::notes(&generator.notes);
        outputs::check(
            self.out.iter().chain(&self.plot),
            &files_read(registry.family(&self.family)?, &args),
        )?;
        Format::of(self.out.as_deref())?;
        check_exportable(generator.shape.n)?;
        if let Some(path) = &self.plot {
            image::format_of(path)?;
            Picture::check_size(generator.shape.n)?;
        }
        let instance = generator.draw(&mut rng)?;
        write_instance(self.out.as_deref(), &instance)?;
        if let Some(path) = &self.plot {
            let mut picture = Picture::new(
                format!("{} with {}", self.family, self.parameters.join(", ")),
                &instance,
            );
            picture.shows_width = generator.shape.reports_width;
            let svg = picture.draw()?;
            image::write(path, &svg)?;
            image::warning(path, &svg)
                .into_iter()
                .for_each(console::note);
        }
        Ok(Exit::Done)
    }
}

/// The files that a family's arguments may mean: a path that does not exist is tried with its backslashes turned.
fn files_read(family: &Family, args: &Args) -> Vec<String> {
    let params = family
        .declaration
        .params
        .iter()
        .filter(|param| param.kind == ParamKind::Path);
    let paths = params.filter_map(|param| args.text(param.name()).ok());
    paths
        .flat_map(|path| [path.to_owned(), path.replace('\\', "/")])
        .collect()
}

/// Refuses an instance that is too large for a point file.
pub(super) fn check_exportable(n: u64) -> Result<()> {
    if n <= MAX_ROWS as u64 {
        return Ok(());
    }
    Err(Error::input(format!(
        "n = {n} is more than the limit of {MAX_ROWS} rows in a point file"
    ))
    .help("lower n; `run` takes chain families of any size, since it never writes their points"))
}
