//! Users' own inputs: their tables, and the families that they define.

mod corrections;
mod real_data;
mod tables;
mod unequal_sizes;
mod user_families;
