//! Optimal algorithms in words: decision trees, and rules by counts.

use crate::bounds::optimum::DecisionTree;
use crate::bounds::optimum::counts::{Move, Policy, SeenLabels, StateSpace};

/// More are printed only on request.
const MOST_LINES: usize = 60;

pub(crate) struct TreePrinter {
    /// Of the elements; without them, they go by their numbers.
    pub(crate) names: Vec<String>,
    pub(crate) print_all: bool,
}

impl TreePrinter {
    pub(super) fn shows(&self, lines: usize) -> bool {
        self.print_all || lines <= MOST_LINES
    }

    /// The end of a sentence that has named the tree.
    pub(super) fn tree(&self, tree: &DecisionTree) -> String {
        let mut lines = Vec::new();
        self.draw(tree, "  ", "  ", &mut lines);
        if self.shows(lines.len()) {
            format!(":\n{}", lines.join("\n"))
        } else {
            format!(
                "; its {} nodes are not shown. --trees prints them.",
                lines.len()
            )
        }
    }

    fn name(&self, element: u64) -> String {
        self.names
            .get(element as usize)
            .cloned()
            .unwrap_or_else(|| element.to_string())
    }

    fn draw(&self, tree: &DecisionTree, lead: &str, indent: &str, lines: &mut Vec<String>) {
        match tree {
            DecisionTree::Answer(classifier) if classifier.elements().is_empty() => {
                lines.push(format!("{lead}answer: all negative"))
            }
            DecisionTree::Answer(classifier) => {
                let lowest: Vec<String> = classifier
                    .elements()
                    .iter()
                    .map(|&element| self.name(element))
                    .collect();
                lines.push(format!(
                    "{lead}answer: positive on and above {}",
                    lowest.join(", ")
                ));
            }
            DecisionTree::Probe(element, next) => {
                lines.push(format!("{lead}probe {}", self.name(*element)));
                self.draw(
                    &next[0],
                    &format!("{indent}├ − "),
                    &format!("{indent}│   "),
                    lines,
                );
                self.draw(
                    &next[1],
                    &format!("{indent}└ + "),
                    &format!("{indent}    "),
                    lines,
                );
            }
        }
    }

    /// The same for a policy: a line for each state that its probes may lead to.
    pub(super) fn rules(&self, states: StateSpace, policy: &Policy) -> String {
        let reached = policy.reached(states);
        if !self.shows(reached.len()) {
            return format!(
                "; its {} rules are not shown. --trees prints them.",
                reached.len()
            );
        }
        let line = |&(_, state): &(usize, usize)| {
            let counts =
                |seen: SeenLabels| format!("{}− {}+", seen.probes - seen.positives, seen.positives);
            let action = match policy.moves[state] {
                Move::Probe(j) => format!("probe location {j}"),
                Move::Answer(j) if usize::from(j) == states.locations => {
                    "answer: all negative".to_owned()
                }
                Move::Answer(j) => format!("answer: positive from location {j} up"),
            };
            format!(
                "\n  {}  →  {action}",
                states
                    .seen(state)
                    .map(counts)
                    .collect::<Vec<_>>()
                    .join(" | ")
            )
        };
        format!(
            ", given the labels seen at each location:{}",
            reached.iter().map(line).collect::<String>()
        )
    }
}
