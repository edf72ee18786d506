//! Which label columns a command expects of a table.

/// How many label columns a command expects.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LabelColumns {
    One,
    /// Every column whose name starts with `label` is one input of a family.
    Several,
    /// None is read: the family is every labelling of the points. A column that is named as a
    /// label is left out.
    AllLabellings,
    /// The one that the user names, or none. Nothing is guessed.
    Named,
    /// None: the table is read for a model, which has settled the features.
    None,
}

impl LabelColumns {
    /// The flag with which the command names a label column.
    pub(crate) fn flag(self) -> &'static str {
        match self {
            Self::One | Self::Several | Self::AllLabellings => "--label",
            Self::Named | Self::None => "--oracle-column",
        }
    }
}
