//! `monoprobe generate`: one instance of a family, as a point file.
//!
//! A *point file* is a table with a row for each element, a column for each coordinate, and perhaps
//! a column of labels. The *registry* lists the known families. The *policy* says whether a family
//! may start a user's program.

use std::path::PathBuf;

use crate::cli::exit::Exit;
use crate::cli::outputs;
use crate::error::Result;
use crate::io::programs::CommandPolicy;
use crate::io::system::console;
use crate::io::tables::{OutputFormat, write_instance};
use crate::plan::{Registry, single_instance};
use crate::report::charts::image;
use crate::report::charts::picture::Picture;
use crate::theory::families::Family;
use crate::theory::params::{Args, ParamKind};

/// Write one instance of a family as a point file
///
/// It is the instance of trial 0 in a config with the same seed. Chains are laid out in the plane.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  \
                  monoprobe generate noisy-chains n=1000 w=4 noise=0.1 --out points.csv")]
pub(crate) struct GenerateArgs {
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

impl GenerateArgs {
    pub(in crate::cli) fn run(self, registry: &Registry) -> Result<Exit> {
        let policy = CommandPolicy::allowed_if(self.allow_commands);
        // This draws nothing yet. It gives the parameters' values, the generator, and the random
        // stream of trial 0.
        let (args, generator, mut rng) =
            single_instance(registry, &self.family, &self.parameters, self.seed, policy)?;
        console::warn_all(&generator.notes);

        // Check the outputs before drawing the instance, which may take long.
        let inputs = input_paths(registry.family(&self.family)?, &args);
        outputs::check_paths(self.out.iter().chain(&self.plot), &inputs)?;
        // This call is only to refuse an unknown extension.
        OutputFormat::from_path(self.out.as_deref())?;
        outputs::check_fits_point_file(generator.shape.n)?;
        if let Some(path) = &self.plot {
            // Refuse an unknown image format, and an instance that is too large to draw.
            image::format_of(path)?;
            Picture::check_size(generator.shape.n)?;
        }

        let instance = generator.draw(&mut rng)?;
        write_instance(self.out.as_deref(), &instance)?;
        if let Some(path) = &self.plot {
            let title = format!("{} with {}", self.family, self.parameters.join(", "));
            let mut picture = Picture::new(title, &instance);
            picture.shows_width = generator.shape.reports_width;
            outputs::write_picture(path, &picture)?;
        }
        Ok(Exit::Success)
    }
}

/// The files that a family may read with these arguments.
fn input_paths(family: &Family, args: &Args) -> Vec<String> {
    let mut paths = Vec::new();
    for param in &family.declaration.params {
        if param.kind == ParamKind::Path
            && let Ok(path) = args.text(param.name())
        {
            paths.push(path.to_owned());
            // A family that does not find `data\points.csv` reads `data/points.csv`, so that
            // spelling is an input too.
            paths.push(path.replace('\\', "/"));
        }
    }
    paths
}
