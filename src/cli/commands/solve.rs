//! `monoprobe solve`

use std::path::PathBuf;

use num_traits::ToPrimitive as _;
use serde::Serialize;

use crate::cli::Exit;
use crate::cli::options::Threads;
use crate::cli::options::outputs;
use crate::cli::options::reading::Reading;
use crate::error::Result;
use crate::io::system::console;
use crate::io::tables::{Feature, LabelColumns, PointFile};
use crate::paper::exact_rpe;
use crate::report::charts::image;
use crate::report::charts::picture::Picture;
use crate::report::text::align::aligned_table;
use crate::report::typeset::{counted, fraction};
use crate::theory::problem::{Chain, Instance, Plane};

/// Compute n, d, the width w and the optimal error k* of a point file, with certificates
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  monoprobe generate uniform n=10000 d=3 noise=0.1 | monoprobe solve -"
)]
pub(crate) struct Solve {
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
    threads: Threads,
    #[command(flatten)]
    reading: Reading,
}

#[derive(Serialize)]
struct Solution {
    n: u64,
    d: usize,
    w: Option<usize>,
    k_star: usize,
    #[serde(flatten)]
    certificates: Option<Certificates>,
    #[serde(flatten)]
    rpe: Option<Rpe>,
    #[serde(flatten)]
    linear: Option<Linear>,
}

/// By rows of the table.
#[derive(Serialize)]
struct Certificates {
    positive: Vec<usize>,
    violations: Vec<[usize; 2]>,
    chains: Option<Vec<Vec<usize>>>,
    antichain: Option<Vec<usize>>,
}

impl Certificates {
    fn of(file: &PointFile, with_width: bool) -> Self {
        let instance = &file.instances[0];
        let optimum = instance.optimum().expect("a file's instance is on points");
        let row = |element: u64| file.rows[element as usize];
        let rows = |chain: Chain| {
            (0..chain.len())
                .map(|rank| row(chain.element(rank)))
                .collect()
        };
        Self {
            positive: optimum
                .classifier
                .elements()
                .iter()
                .copied()
                .map(row)
                .collect(),
            violations: optimum
                .violations
                .iter()
                .map(|pair| pair.map(row))
                .collect(),
            chains: with_width.then(|| instance.geometry().chains().map(rows).collect()),
            antichain: with_width.then(|| file.points.antichain().into_iter().map(row).collect()),
        }
    }
}

#[derive(Serialize)]
struct Linear {
    k_star_linear: u64,
    /// `[a, b, t]`, for `a·x + b·y ≥ t`.
    line: Option<[f64; 3]>,
}

impl Linear {
    fn of(instance: &Instance) -> Result<Self> {
        let plane = Plane::new(instance.geometry())?;
        let line = plane.best_line(&instance.votes());
        Ok(Self {
            k_star_linear: instance.error(&plane.classifier(line))?,
            line: plane.coefficients(line),
        })
    }

    fn text(&self, axes: &[String]) -> String {
        let rule = match self.line {
            Some([0.0, 0.0, t]) => format!(
                "is {} everywhere",
                if t > 0.0 { "negative" } else { "positive" }
            ),
            Some([a, b, t]) => {
                let terms: Vec<String> = [a, b]
                    .iter()
                    .zip(axes)
                    .map(|(factor, axis)| format!("{factor}·({axis})"))
                    .collect();
                format!("is positive where {} ≥ {t}", terms.join(" + "))
            }
            None => "passes too close to some points to be written down in floats".to_owned(),
        };
        format!(
            "\nThe best monotone linear classifier has {}. It {rule}.",
            counted(self.k_star_linear, "error")
        )
    }
}

#[derive(Serialize)]
struct Rpe {
    rpe_probes: Option<f64>,
    rpe_probes_exact: String,
    rpe_error: Option<f64>,
    rpe_error_exact: String,
}

impl Solve {
    pub(crate) fn run(self) -> Result<Exit> {
        outputs::check(&self.plot, &[&self.file])?;
        self.plot.as_deref().map(image::format_of).transpose()?;
        let file = self.reading.read(&self.file, LabelColumns::One)?;
        let instance = &file.instances[0];
        let expectations = self
            .rpe
            .then(|| exact_rpe::expectations(instance))
            .transpose()?;
        let linear = self.linear.then(|| Linear::of(instance)).transpose()?;
        let axis =
            |Feature {
                 name, decreasing, ..
             }: &Feature| format!("{}{name}", if *decreasing { "−" } else { "" });
        let axes: Vec<String> = file.features.iter().map(axis).collect();
        // The width is kept with the points, so another thread can find it meanwhile.
        let k_star = std::thread::scope(|scope| {
            if !self.no_width && self.threads.count() > 1 {
                scope.spawn(|| instance.geometry().w());
            }
            instance.k_star()
        });
        let solution = Solution {
            n: file.points.n(),
            d: file.points.d(),
            w: (!self.no_width).then(|| instance.geometry().w() as usize),
            k_star: k_star as usize,
            certificates: self.json.then(|| Certificates::of(&file, !self.no_width)),
            rpe: expectations.as_ref().map(|[probes, error]| Rpe {
                rpe_probes: probes.to_f64(),
                rpe_probes_exact: probes.to_string(),
                rpe_error: error.to_f64(),
                rpe_error_exact: error.to_string(),
            }),
            linear,
        };
        if let Some(path) = &self.plot {
            let mut picture = Picture::new(
                self.file
                    .file_name()
                    .filter(|&name| name != "-")
                    .unwrap_or_default()
                    .to_string_lossy()
                    .into_owned(),
                instance,
            );
            picture.axes.clone_from(&axes);
            picture.names = file.names();
            picture.shows_width = !self.no_width;
            let svg = picture.draw()?;
            image::write(path, &svg)?;
            image::warning(path, &svg)
                .into_iter()
                .for_each(console::note);
        }
        let on_rpe = expectations.map(|[probes, error]| {
            format!(
                "\nRPE's expected probes: {}\nRPE's expected error: {}",
                fraction(&probes),
                fraction(&error)
            )
        });
        if self.json {
            console::say_json(&solution)
        } else {
            let on_linear = solution.linear.as_ref().map(|linear| linear.text(&axes));
            console::say(
                solution.text() + &on_linear.unwrap_or_default() + &on_rpe.unwrap_or_default(),
            )
        }?;
        Ok(Exit::Done)
    }
}

impl Solution {
    fn text(&self) -> String {
        let line = |name: &str, value: usize, why: String| {
            vec![name.to_owned(), format!("= {value}"), why]
        };
        let mut lines = vec![
            line("n", self.n as usize, String::new()),
            line("d", self.d, String::new()),
        ];
        lines.extend(self.w.map(|w| {
            line(
                "w",
                w,
                format!(
                    "a cover by {}, and an antichain of as many points",
                    counted(w as u64, "chain")
                ),
            )
        }));
        let pairs = counted(self.k_star as u64, "disjoint violating pair");
        lines.push(line(
            "k*",
            self.k_star,
            format!("{pairs}, and a classifier with as many errors"),
        ));
        aligned_table(&lines)
    }
}
