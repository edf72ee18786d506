//! The linear programme of the change-of-measure bound, restricted to some cuts, locations and
//! thresholds, and solved with microlp.
//!
//! A *cut* demands that `Σ evidence(j)·N(j) + slope·q(admissible)` is large. The *primal* finds the
//! fewest probes `Σ N(j)`, and a distribution `q` of answers, that meet all cuts. The *dual* finds
//! a multiplier for each cut. microlp gives no multipliers, so the two are solved apart.
//!
//! A cut's admissible thresholds mostly form a few long runs. So the programme is written in the
//! cumulative sums of `q`, where a run has only two coefficients.

use std::ops::Range;

use microlp::{ComparisonOp, OptimizationDirection, Problem, Solution, SolveOptions, Variable};

use super::alternatives::{Alternatives, Behaviour, Cut};

/// Evidence below this share of its cut's best is left out. microlp asks that the coefficients of
/// a constraint span few orders of magnitude, and the check allows for what is left out.
const NEGLIGIBLE_EVIDENCE: f64 = 1e-7;

/// In one step of microlp, a constraint takes about as long as this many coefficients.
const WORK_PER_CONSTRAINT: usize = 30;

/// How far microlp may break a constraint. The check takes what is broken off the bound.
const FEASIBILITY_TOLERANCE: f64 = 1e-9;

/// The bounds of a variable that may not be negative.
const NONNEGATIVE: (f64, f64) = (0.0, f64::INFINITY);

/// A restricted programme. Its probes are counted in multiples of `unit`, so that they are near 1.
pub(super) struct Programme<'a> {
    locations: &'a [usize],
    /// These ascend.
    thresholds: &'a [usize],
    unit: f64,
    rows: Vec<Row>,
    /// The work that microlp has done, in visits to a coefficient.
    pub(super) work: f64,
}

/// A cut, divided by `divisor` so that no coefficient of the probes exceeds 1.
struct Row {
    divisor: f64,
    /// The coefficients of the probes, each with its place among the programme's locations.
    evidence: Vec<(usize, f64)>,
    /// The runs of admissible thresholds, by their places among the programme's thresholds.
    admissible: Vec<Range<usize>>,
    slope: f64,
    demand: f64,
}

/// A solution of the dual.
pub(super) struct Multipliers {
    /// A multiplier for each cut. For each of the programme's locations, the multiplied evidence
    /// sums to at most 1.
    pub(super) of_cuts: Vec<f64>,
    /// For each of the programme's thresholds, the multiplied slopes sum to at most this.
    pub(super) of_answers: f64,
}

impl<'a> Programme<'a> {
    pub(super) fn new(
        alternatives: &Alternatives,
        cuts: &[Cut],
        locations: &'a [usize],
        thresholds: &'a [usize],
        unit: f64,
    ) -> Self {
        let mut rows = Vec::new();
        for cut in cuts {
            let all_evidence = alternatives.evidence(cut);
            let divisor = (all_evidence.most() * unit).max(1.0);
            let mut evidence = Vec::new();
            for (place, &j) in locations.iter().enumerate() {
                if all_evidence.by_location[j] > NEGLIGIBLE_EVIDENCE * all_evidence.most() {
                    evidence.push((place, all_evidence.by_location[j] * unit / divisor));
                }
            }
            let is_admissible = alternatives.admissible_thresholds(cut);
            rows.push(Row {
                divisor,
                evidence,
                admissible: runs(thresholds.iter().map(|&t| is_admissible[t])),
                slope: cut.inequality.slope() / divisor,
                demand: cut.demand / divisor,
            });
        }
        Self {
            locations,
            thresholds,
            unit,
            rows,
            work: 0.0,
        }
    }

    /// The number of coefficients that are not 0.
    pub(super) fn size(&self) -> usize {
        let row_size = |row: &Row| row.evidence.len() + 2 * row.admissible.len();
        self.rows.iter().map(row_size).sum::<usize>() + 2 * self.thresholds.len()
    }

    /// The behaviour with the fewest probes. `None` if microlp fails.
    pub(super) fn solve_primal(&mut self) -> Option<Behaviour> {
        let mut primal = Problem::new(OptimizationDirection::Minimize);
        let probes = variables(&mut primal, self.locations.iter().map(|_| 1.0));
        // `below[i]` is the chance of the first `i` thresholds.
        let mut below = vec![primal.add_var(0.0, (0.0, 0.0))];
        for _ in 1..self.thresholds.len() {
            below.push(primal.add_var(0.0, (0.0, 1.0)));
        }
        below.push(primal.add_var(0.0, (1.0, 1.0)));
        for &[before, after] in below.array_windows() {
            primal.add_constraint([(before, -1.0), (after, 1.0)], ComparisonOp::Ge, 0.0);
        }
        for row in &self.rows {
            let mut terms = Vec::new();
            for &(place, value) in &row.evidence {
                terms.push((probes[place], value));
            }
            for run in &row.admissible {
                terms.push((below[run.start], -row.slope));
                terms.push((below[run.end], row.slope));
            }
            primal.add_constraint(terms, ComparisonOp::Ge, row.demand);
        }

        let solution = self.solve(&primal)?;
        let value = |variable: Variable| solution.var_value(variable);
        let mean_probes = probes.iter().map(|&probes| value(probes) * self.unit);
        let chances = below.windows(2).map(|pair| value(pair[1]) - value(pair[0]));
        Some(Behaviour {
            probes: positive_entries(self.locations, mean_probes),
            answers: positive_entries(self.thresholds, chances),
        })
    }

    /// The multipliers that prove most. `None` if microlp fails.
    pub(super) fn solve_dual(&mut self) -> Option<Multipliers> {
        let mut dual = Problem::new(OptimizationDirection::Maximize);
        let of_cuts = variables(&mut dual, self.rows.iter().map(|row| row.demand));
        let of_answers = dual.add_var(-1.0, NONNEGATIVE);

        let mut by_location = vec![Vec::new(); self.locations.len()];
        // `changes[i]` says how the load of threshold `i` differs from that of the one before.
        let mut changes = vec![Vec::new(); self.thresholds.len() + 1];
        for (row, &multiplier) in self.rows.iter().zip(&of_cuts) {
            for &(place, value) in &row.evidence {
                by_location[place].push((multiplier, value));
            }
            for run in &row.admissible {
                changes[run.start].push((multiplier, row.slope));
                changes[run.end].push((multiplier, -row.slope));
            }
        }
        for terms in by_location {
            dual.add_constraint(terms, ComparisonOp::Le, 1.0);
        }
        // A threshold's slack is `of_answers` less its load, and may not be negative.
        let mut last_slack = of_answers;
        for mut terms in changes.into_iter().take(self.thresholds.len()) {
            let slack = dual.add_var(0.0, NONNEGATIVE);
            terms.extend([(last_slack, -1.0), (slack, 1.0)]);
            dual.add_constraint(terms, ComparisonOp::Eq, 0.0);
            last_slack = slack;
        }

        let solution = self.solve(&dual)?;
        let unscaled = |(row, &multiplier): (&Row, &Variable)| {
            solution.var_value(multiplier).max(0.0) * self.unit / row.divisor
        };
        Some(Multipliers {
            of_cuts: self.rows.iter().zip(&of_cuts).map(unscaled).collect(),
            of_answers: solution.var_value(of_answers) * self.unit,
        })
    }

    fn solve(&mut self, problem: &Problem) -> Option<Solution> {
        let mut options = SolveOptions::default();
        options.tolerances.feasibility = FEASIBILITY_TOLERANCE;
        let solution = problem.solve_with(options).ok()?.into_solution().ok()?;
        let constraints = self.rows.len() + self.thresholds.len();
        let work_per_step = self.size() + WORK_PER_CONSTRAINT * constraints;
        self.work += solution.stats().lp_iterations as f64 * work_per_step as f64;
        Some(solution)
    }
}

/// Adds a variable that may not be negative for each coefficient of the objective.
fn variables(problem: &mut Problem, objective: impl Iterator<Item = f64>) -> Vec<Variable> {
    let add = |coefficient| problem.add_var(coefficient, NONNEGATIVE);
    objective.map(add).collect()
}

/// The ranges of consecutive places that are marked.
fn runs(marks: impl Iterator<Item = bool>) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    for (place, _) in marks.enumerate().filter(|&(_, is_marked)| is_marked) {
        match runs.last_mut() {
            Some(run) if run.end == place => run.end += 1,
            _ => runs.push(place..place + 1),
        }
    }
    runs
}

/// The indexes whose values are positive, with those values.
fn positive_entries(indexes: &[usize], values: impl Iterator<Item = f64>) -> Vec<(usize, f64)> {
    let entries = indexes.iter().copied().zip(values);
    entries.filter(|&(_, value)| value > 0.0).collect()
}
