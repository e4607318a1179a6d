//! Which machine each rank runs on.

use std::collections::HashMap;
use std::sync::Arc;

/// The host of each rank of a group.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hosts(Arc<[String]>);

impl FromIterator<String> for Hosts {
    fn from_iter<I: IntoIterator<Item = String>>(names: I) -> Self {
        Self(names.into_iter().collect())
    }
}

impl Hosts {
    /// The number of ranks.
    pub fn ranks(&self) -> usize {
        self.0.len()
    }

    /// The name of a rank's host.
    pub fn of(&self, rank: usize) -> &str {
        self.0.get(rank).map_or("an unknown host", String::as_str)
    }

    /// "rank 3 on node17".
    pub fn describe(&self, rank: usize) -> String {
        format!("rank {rank} on {}", self.of(rank))
    }

    /// The number of each rank's host, counting hosts in the order of their first ranks.
    pub fn nodes(&self) -> Vec<usize> {
        let mut numbers = HashMap::new();
        let number = |host| {
            let next = numbers.len();
            *numbers.entry(host).or_insert(next)
        };
        self.0.iter().map(number).collect()
    }

    /// Whether the ranks are on more than one host.
    pub fn are_several(&self) -> bool {
        self.0.iter().any(|host| host != self.of(0))
    }

    /// Whether a rank is the lowest on its host.
    pub fn is_first_on_its_host(&self, rank: usize) -> bool {
        (0..rank).rev().all(|lower| self.of(lower) != self.of(rank))
    }

    /// Two groups of ranks that see the file system independently, as far as possible: those on
    /// rank 0's host and the rest, or on a single host, rank 0 and the rest.
    pub fn near_and_far(&self) -> [Vec<usize>; 2] {
        let is_one_host = !self.are_several();
        let is_near = |&rank: &usize| rank == 0 || (!is_one_host && self.of(rank) == self.of(0));
        <(Vec<_>, Vec<_>)>::into((0..self.ranks()).partition(is_near))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranks_are_grouped_by_host_in_any_order() {
        let hosts = |names: &str| names.chars().map(String::from).collect::<Hosts>();
        assert_eq!(hosts("abab").near_and_far(), [[0, 2], [1, 3]]);
        assert_eq!(hosts("aaa").near_and_far(), [vec![0], vec![1, 2]]);
        assert_eq!(hosts("babc").nodes(), [0, 1, 0, 2]);
        let first = [0, 1, 2, 3].map(|rank| hosts("abac").is_first_on_its_host(rank));
        assert_eq!(first, [true, true, false, true]);
    }
}
