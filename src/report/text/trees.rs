//! Prints the optimal algorithms that `lower-bound` finds: decision trees, and policies that go by
//! the counts of labels.
//!
//! A *decision tree* is a deterministic algorithm: each node probes an element or answers. A
//! *policy* has a move for each *state*, which is the numbers of negative and positive labels seen
//! so far at each location of a chain.
//!
//! `StateSpace` numbers the states, and `Policy::moves` is indexed by those numbers. Locations are
//! counted from the bottom of the chain. An answer is a monotone classifier, so it is given by its
//! lowest positive elements or location.

use crate::bounds::optimum::DecisionTree;
use crate::bounds::optimum::counts::{Move, Policy, SeenLabels, StateSpace};

/// A tree, a policy or a table of more lines than this is printed only on request. A rough choice.
pub(super) const MAX_LINES: usize = 60;

/// The options for printing decision trees and policies.
pub(crate) struct TreePrinter {
    /// The name of each element. An element that has none goes by its number.
    pub(crate) names: Vec<String>,
    /// Whether `--trees` was given, so that even long output is printed.
    pub(crate) print_all: bool,
}

impl TreePrinter {
    /// Whether something of this many lines is printed.
    pub(super) fn prints(&self, line_count: usize) -> bool {
        self.print_all || line_count <= MAX_LINES
    }

    /// The text of a tree, with a line for each node. It ends a sentence that has named the tree,
    /// so it starts with punctuation.
    pub(super) fn tree_text(&self, tree: &DecisionTree) -> String {
        let mut lines = Vec::new();
        self.push_subtree(tree, "  ", "  ", &mut lines);
        if self.prints(lines.len()) {
            format!(":\n{}", lines.join("\n"))
        } else {
            let count = lines.len();
            format!("; its {count} nodes are not shown. --trees prints them.")
        }
    }

    /// Appends a line for each node of `tree`. The root's line starts with `root_prefix`, and all
    /// the others start with `indent`.
    fn push_subtree(
        &self,
        tree: &DecisionTree,
        root_prefix: &str,
        indent: &str,
        lines: &mut Vec<String>,
    ) {
        lines.push(format!("{root_prefix}{}", self.node_text(tree)));
        if let DecisionTree::Probe(_, children) = tree {
            // The child for a negative label comes first.
            let branches = [("├ − ", "│   "), ("└ + ", "    ")];
            for (child, (branch, below_branch)) in children.iter().zip(branches) {
                let child_prefix = format!("{indent}{branch}");
                let child_indent = format!("{indent}{below_branch}");
                self.push_subtree(child, &child_prefix, &child_indent, lines);
            }
        }
    }

    /// What the algorithm does at the root of `tree`.
    fn node_text(&self, tree: &DecisionTree) -> String {
        match tree {
            DecisionTree::Probe(element, _) => format!("probe {}", self.element_name(*element)),
            DecisionTree::Answer(classifier) if classifier.elements().is_empty() => {
                "answer: all negative".to_owned()
            }
            DecisionTree::Answer(classifier) => {
                let lowest = classifier.elements().iter();
                let names: Vec<String> = lowest.map(|&each| self.element_name(each)).collect();
                format!("answer: positive on and above {}", names.join(", "))
            }
        }
    }

    fn element_name(&self, element: u64) -> String {
        match self.names.get(element as usize) {
            Some(name) => name.clone(),
            None => element.to_string(),
        }
    }

    /// The text of a policy, with a rule for each state that its probes may lead to. It ends a
    /// sentence that has named the policy, so it starts with punctuation.
    pub(super) fn policy_text(&self, states: StateSpace, policy: &Policy) -> String {
        let reached = policy.reached(states);
        if !self.prints(reached.len()) {
            let count = reached.len();
            return format!("; its {count} rules are not shown. --trees prints them.");
        }
        let mut text = ", given the labels seen at each location:".to_owned();
        for (_, state) in reached {
            text += &format!("\n  {}", rule_text(states, policy, state));
        }
        text
    }
}

/// What a policy does in one state, as in `2− 0+ | 0− 1+  →  probe location 1`.
fn rule_text(states: StateSpace, policy: &Policy, state: usize) -> String {
    let counts: Vec<String> = states.seen(state).map(label_counts).collect();
    let action = match policy.moves[state] {
        Move::Probe(location) => format!("probe location {location}"),
        // An answer gives the lowest positive location. One past the last means that there is none.
        Move::Answer(location) if usize::from(location) == states.locations => {
            "answer: all negative".to_owned()
        }
        Move::Answer(location) => format!("answer: positive from location {location} up"),
    };
    format!("{}  →  {action}", counts.join(" | "))
}

/// The numbers of negative and of positive labels at one location, as in `2− 0+`.
fn label_counts(seen: SeenLabels) -> String {
    let negatives = seen.probes - seen.positives;
    format!("{negatives}− {}+", seen.positives)
}
