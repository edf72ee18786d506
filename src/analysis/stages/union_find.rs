//! Disjoint sets of the numbers below some size.

/// A forest with one tree for each set. The root of a tree is the least number in its set.
pub(super) struct UnionFind {
    /// The parent of each number. A root is its own parent.
    parents: Vec<usize>,
}

impl UnionFind {
    /// Puts each number below `size` into a set of its own.
    pub(super) fn new(size: usize) -> Self {
        Self {
            parents: (0..size).collect(),
        }
    }

    /// The number that stands for the set of `member`.
    pub(super) fn root(&self, mut member: usize) -> usize {
        while self.parents[member] != member {
            member = self.parents[member];
        }
        member
    }

    /// Merges the sets of all the `members` into one.
    pub(super) fn unite(&mut self, members: &[usize]) {
        let roots: Vec<usize> = members.iter().map(|&member| self.root(member)).collect();
        let Some(&new_root) = roots.iter().min() else {
            return;
        };
        // Pointing the members themselves at the new root keeps the trees shallow.
        for &number in roots.iter().chain(members) {
            self.parents[number] = new_root;
        }
    }
}
