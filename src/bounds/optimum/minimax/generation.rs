//! Column generation: solve the linear programme over the trees found so far, ask the search for
//! the best tree at the dual's priors and prices, add that tree, and repeat.
//!
//! A *column* is a tree with its cost and loss on each input. At a *point* of the dual programme,
//! which gives each input a prior and a price, a column's *net value* is `Σ prior·cost +
//! price·(loss − allowance)`. The least net value of any tree is a lower bound on the minimax cost.
//! The programme's optimum is an upper bound, and the point that attains it is the *vertex*.
//!
//! The vertex jumps about, and gives most inputs no weight, so that its best trees are careless
//! there. The search is therefore asked about a point between the vertex and the *centre*, which is
//! the point with the best lower bound so far (P. Wentges, International Transactions in
//! Operational Research 4, 1997).
//!
//! All of this is in floats, and only proposes a solution.

use super::limits::{MAX_STEPS, check_expected_steps};
use super::problem::{Column, LossLimit, MinimaxProblem};
use super::programme::{DualPoint, DualProgramme};
use super::proposals::{exact_point, rounded_point};
use crate::bounds::optimum::sets::priced::TreeWeights;
use crate::error::Result;

/// A column is added only if its net value at the vertex is this far below the optimum. The gap
/// must exceed the solver's tolerance, or the same column could come again.
const LEAST_IMPROVEMENT: f64 = 3e-10;

/// A lower bound counts as better only by more than this, which rounding alone does not reach.
const ROUNDING_ERROR: f64 = 1e-12;

/// How far the search's point lies from the centre towards the vertex. On all labellings of small
/// orders, the number of rounds hardly changes from 0.1 to 0.2.
const FIRST_SHARE: f64 = 0.15;

/// A column is idle in a round if its net value at the vertex is this far above the optimum.
const IDLE_SLACK: f64 = 1e-7;

/// A column that was idle for this many rounds in a row may be dropped. A rough choice.
const MAX_IDLE_ROUNDS: usize = 30;

/// Idle columns are dropped when the columns have grown by half and by this many. Dropping them
/// means solving anew, so it should be rare.
const COLUMNS_BETWEEN_DROPS: usize = 50;

/// Once the bounds have met at a centre that cannot be made exact, rounds go on until the vertex is
/// optimal too, since a vertex can. These are the most such rounds.
const MAX_EXTRA_ROUNDS: usize = 200;

/// The pivots that a new column counts for, since the solver factorises its basis anew.
const PIVOTS_PER_COLUMN: u64 = 20;

/// How far column generation has come. The bounds are not yet checked.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Round {
    pub(crate) number: usize,
    pub(crate) lower: f64,
    pub(crate) upper: f64,
}

/// What column generation ends with.
pub(super) struct Generated {
    /// The columns that the best mixture may use. The first has no loss on any input.
    pub(super) columns: Vec<Column>,
    pub(super) vertex: DualPoint,
    pub(super) centre: DualPoint,
}

/// Generates columns until the bounds meet or the steps run out, and reports each round.
pub(super) fn generate(
    problem: &MinimaxProblem,
    report: &mut dyn FnMut(Round),
) -> Result<Generated> {
    let mut pricing = Pricing::new(problem)?;
    let mut master = Master::new(problem)?;
    let mut extra_rounds = 0;
    let mut number = 0;
    loop {
        number += 1;
        let vertex = master.programme.vertex();
        let upper = master.programme.objective();
        master.count_idle_rounds(&vertex);
        let mut column = pricing.improving_column(&vertex, upper)?;
        let lower = pricing.lower;
        report(Round {
            number,
            lower,
            upper,
        });

        if upper - lower < LEAST_IMPROVEMENT {
            let is_exact = || exact_point(problem, &master.columns, &pricing.centre).is_some();
            if extra_rounds == 0 && is_exact() {
                column = None;
            }
            extra_rounds += 1;
        }
        let may_go_on =
            extra_rounds <= MAX_EXTRA_ROUNDS && pricing.steps + master.steps < MAX_STEPS;
        match column {
            Some(column) if may_go_on => master = master.with_column(column)?,
            _ => {
                return Ok(Generated {
                    columns: master.into_active_columns(),
                    vertex,
                    centre: pricing.centre,
                });
            }
        }
    }
}

/// The side of the search, which raises the lower bound.
struct Pricing<'a> {
    problem: &'a MinimaxProblem<'a>,
    centre: DualPoint,
    /// The lower bound that the centre gives.
    lower: f64,
    steps: u64,
}

impl<'a> Pricing<'a> {
    /// Starts with the best centre that treats all inputs alike. Fails if the searches would take
    /// too long.
    fn new(problem: &'a MinimaxProblem<'a>) -> Result<Self> {
        let mut pricing = Self {
            problem,
            centre: uniform_point(&problem.limits, 0.0),
            lower: f64::NEG_INFINITY,
            steps: 0,
        };
        // The bound is concave and piecewise linear in a common price, and each column gives a line
        // above it. Keep a rising line and a level or falling one, and try the price at which they
        // cross, until the bound there reaches them. On a symmetric family that point is optimal.
        let mut rising = pricing.line_at(0.0)?;
        check_expected_steps(pricing.steps, problem.input_count())?;
        if rising.slope <= 0.0 {
            return Ok(pricing);
        }
        let mut falling = pricing.line_at(problem.prohibitive_price().into())?;
        loop {
            let price = (falling.intercept - rising.intercept) / (rising.slope - falling.slope);
            let line = pricing.line_at(price)?;
            let is_lower = line.at(price) < rising.at(price) - LEAST_IMPROVEMENT;
            if !is_lower {
                return Ok(pricing);
            } else if line.slope > 0.0 {
                rising = line;
            } else {
                falling = line;
            }
        }
    }

    /// The net value, as a function of a common price, of the best column at this `price`.
    fn line_at(&mut self, price: f64) -> Result<Line> {
        let limits = &self.problem.limits;
        let column = self.best_column(uniform_point(limits, price))?;
        let intercept = uniform_point(limits, 0.0).net_value(&column, limits);
        let slope = uniform_point(limits, 1.0).net_value(&column, limits) - intercept;
        Ok(Line { intercept, slope })
    }

    /// A column that would change the programme whose optimum `upper` is attained at `vertex`.
    /// `None` if there is none, so that the vertex is optimal over all trees.
    fn improving_column(&mut self, vertex: &DualPoint, upper: f64) -> Result<Option<Column>> {
        let mut share = FIRST_SHARE;
        loop {
            let column = self.best_column(self.centre.towards(vertex, share))?;
            if vertex.net_value(&column, &self.problem.limits) < upper - LEAST_IMPROVEMENT {
                return Ok(Some(column));
            }
            if share == 1.0 {
                return Ok(None);
            }
            share = f64::min(2.0 * share, 1.0);
        }
    }

    /// The best column at a point. The point becomes the centre if it gives a better lower bound.
    fn best_column(&mut self, point: DualPoint) -> Result<Column> {
        // One more unit on every weight breaks ties in favour of the inputs that have none.
        let mut weights = rounded_point(self.problem, &point);
        for weight in weights.priors.iter_mut().chain(&mut weights.prices) {
            *weight += 1;
        }
        let best = self.problem.search.best_tree(&weights);
        self.steps += best.steps as u64;
        let column = self.problem.column(best.tree)?;
        let bound = point.net_value(&column, &self.problem.limits);
        if bound > self.lower + ROUNDING_ERROR {
            self.lower = bound;
            self.centre = point;
        }
        Ok(column)
    }
}

/// A column's net value at the points with equal priors, as a function of their common price.
struct Line {
    intercept: f64,
    slope: f64,
}

impl Line {
    fn at(&self, price: f64) -> f64 {
        self.intercept + self.slope * price
    }
}

/// The point with equal priors, and with one price on every input that has a price.
fn uniform_point(limits: &[LossLimit], price: f64) -> DualPoint {
    let price_for = |limit: &LossLimit| match limit {
        LossLimit::Mean(_) => price,
        LossLimit::Zero | LossLimit::Unlimited => 0.0,
    };
    DualPoint {
        priors: vec![1.0 / limits.len() as f64; limits.len()],
        prices: limits.iter().map(price_for).collect(),
    }
}

/// The side of the linear programme, which lowers the upper bound.
struct Master<'a> {
    limits: &'a [LossLimit],
    /// The first column has no loss, and is never dropped.
    columns: Vec<Column>,
    /// For each column, the number of the latest rounds in which it was idle.
    idle_rounds: Vec<usize>,
    /// The number of columns that were kept when idle ones were last dropped.
    kept_columns: usize,
    programme: DualProgramme,
    steps: u64,
}

impl<'a> Master<'a> {
    /// Starts with the tree that is cheapest on average among those that have no loss.
    fn new(problem: &'a MinimaxProblem) -> Result<Self> {
        let inputs = problem.input_count();
        let total_prior = inputs as u128;
        let without_loss = problem.search.best_tree(&TreeWeights {
            priors: vec![1; inputs],
            prices: vec![total_prior * u128::from(problem.prohibitive_price()); inputs],
        });
        let columns = vec![problem.column(without_loss.tree)?];
        Ok(Self {
            limits: &problem.limits,
            programme: DualProgramme::solve(&problem.limits, &columns)?,
            columns,
            idle_rounds: vec![0],
            kept_columns: 1,
            steps: 0,
        })
    }

    fn count_idle_rounds(&mut self, vertex: &DualPoint) {
        let optimum = self.programme.objective();
        for (column, rounds) in self.columns.iter().zip(&mut self.idle_rounds).skip(1) {
            if vertex.net_value(column, self.limits) > optimum + IDLE_SLACK {
                *rounds += 1;
            } else {
                *rounds = 0;
            }
        }
    }

    /// Adds a column, and solves the programme again.
    fn with_column(mut self, column: Column) -> Result<Self> {
        let pivots_before = self.programme.pivots();
        let is_crowded = self.columns.len() >= self.kept_columns * 3 / 2 + COLUMNS_BETWEEN_DROPS;
        let extended = if is_crowded {
            self.drop_columns_idle_for(MAX_IDLE_ROUNDS);
            None
        } else {
            self.programme.with_column(&column).ok()
        };
        self.columns.push(column);
        self.idle_rounds.push(0);

        // Solving anew is also the cure if rounding has made the solver fail.
        let pivots;
        if let Some(programme) = extended {
            pivots = programme.pivots().saturating_sub(pivots_before);
            self.programme = programme;
        } else {
            self.programme = DualProgramme::solve(self.limits, &self.columns)?;
            pivots = self.programme.pivots();
        }
        // A column has a cost and a loss for each input.
        let entries = 2 * self.limits.len() * self.columns.len();
        self.steps += (pivots + PIVOTS_PER_COLUMN) * entries as u64;
        Ok(self)
    }

    fn drop_columns_idle_for(&mut self, rounds: usize) {
        let mut is_kept = self.idle_rounds.iter().map(|&idle| idle < rounds);
        self.columns.retain(|_| is_kept.next() == Some(true));
        self.idle_rounds.retain(|&idle| idle < rounds);
        self.kept_columns = self.columns.len();
    }

    /// The columns that were not idle in the last round. An optimal mixture uses no other.
    fn into_active_columns(mut self) -> Vec<Column> {
        self.drop_columns_idle_for(1);
        self.columns
    }
}
