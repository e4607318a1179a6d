//! What Linux says about this machine's processors and memory. Elsewhere, less is known.

use std::collections::BTreeSet;
use std::fs::read_to_string;
use std::path::Path;

/// The value after `key` in a file of `/proc`.
fn entry(file: &str, key: &str) -> Option<String> {
    let text = read_to_string(file).ok()?;
    let rest = text.lines().find_map(|line| line.strip_prefix(key))?;
    rest.split_whitespace().next().map(String::from)
}

fn kilobytes(file: &str, key: &str) -> Option<u64> {
    Some(entry(file, key)?.parse::<u64>().ok()? * 1024)
}

/// The most memory that this process has held.
pub fn peak_memory() -> Option<u64> {
    kilobytes("/proc/self/status", "VmHWM:")
}

/// The memory that all of this job's ranks on this machine can take: what is free, within the
/// limits of the control groups that SLURM and containers use.
pub fn available_memory() -> Option<u64> {
    let groups = read_to_string("/proc/self/cgroup").unwrap_or_default();
    let mut limits = Vec::from_iter(kilobytes("/proc/meminfo", "MemAvailable:"));
    for (head, group) in groups.lines().filter_map(|line| line.split_once(":/")) {
        let (root, file) = match head.split_once(':') {
            Some((_, "")) => ("/sys/fs/cgroup", "memory.max"),
            Some((_, "memory")) => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes"),
            _ => continue,
        };
        limits.extend(Path::new(group).ancestors().filter_map(|group| {
            let text = read_to_string(Path::new(root).join(group).join(file)).ok()?;
            text.trim().parse::<u64>().ok()
        }));
    }
    limits.into_iter().min()
}

/// The memory that `ulimit -v` leaves to this process.
pub fn address_space_left() -> Option<u64> {
    let limit: u64 = entry("/proc/self/limits", "Max address space")?
        .parse()
        .ok()?;
    Some(limit.saturating_sub(kilobytes("/proc/self/status", "VmSize:")?))
}

/// The processors that this process may use, within its affinity mask and its quota.
pub fn usable_cpu_count() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// The numbers of the processors in this process's affinity mask.
pub fn allowed_cpus() -> Vec<u64> {
    let list = entry("/proc/self/status", "Cpus_allowed_list:");
    let cpus = list.and_then(|list| parse_cpu_list(&list));
    cpus.unwrap_or_else(|| (0..usable_cpu_count() as u64).collect())
}

/// The physical cores of these processors, each named by its first hardware thread.
pub fn cores_of(cpus: &[u64]) -> Vec<u64> {
    let list = |cpu| format!("/sys/devices/system/cpu/cpu{cpu}/topology/thread_siblings_list");
    distinct_cores(cpus, |cpu| read_to_string(list(cpu)).ok())
}

fn distinct_cores(cpus: &[u64], siblings: impl Fn(u64) -> Option<String>) -> Vec<u64> {
    let core = |cpu| parse_cpu_list(siblings(cpu)?.trim())?.into_iter().min();
    let cores: BTreeSet<u64> = cpus.iter().map(|&cpu| core(cpu).unwrap_or(cpu)).collect();
    cores.into_iter().collect()
}

/// The ids and names of this process's parent, its parent, and so on.
pub fn ancestors() -> impl Iterator<Item = (u32, String)> {
    let status = |id: u32, key| entry(&format!("/proc/{id}/status"), key);
    let parent = move |&id: &u32| status(id, "PPid:")?.parse().ok();
    let ids = std::iter::successors(Some(std::process::id()), parent).skip(1);
    ids.map_while(move |id| Some((id, status(id, "Name:")?)))
}

fn parse_cpu_list(list: &str) -> Option<Vec<u64>> {
    let mut cpus = Vec::new();
    for range in list.split(',') {
        let (first, last) = range.split_once('-').unwrap_or((range, range));
        cpus.extend(first.parse::<u64>().ok()?..=last.parse().ok()?);
    }
    Some(cpus)
}

/// A rank's fair number of threads, where `claims` joins the masks of all ranks on its machine.
/// A processor that n ranks may use counts 1/n for each.
pub fn fair_share(own: &[u64], claims: &[u64]) -> usize {
    let share = |cpu| 1.0 / claims.iter().filter(|&claim| claim == cpu).count().max(1) as f64;
    let total: f64 = own.iter().map(share).sum();
    ((total + 1e-6) as usize).max(1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn threads_respect_the_mask_and_the_other_ranks() {
        let all = parse_cpu_list("0-3,8,10-16").unwrap();
        assert_eq!(all, [0, 1, 2, 3, 8, 10, 11, 12, 13, 14, 15, 16]);
        for (ranks, threads) in [(1, 12), (3, 4), (5, 2), (64, 1)] {
            assert_eq!(fair_share(&all, &all.repeat(ranks)), threads);
        }
        assert_eq!(fair_share(&all[..6], &all), 6);
    }

    #[test]
    fn hardware_threads_of_one_core_count_once() {
        let siblings = |cpu| Some(format!("{},{}\n", cpu % 4, cpu % 4 + 4));
        assert_eq!(distinct_cores(&[0, 1, 4, 5, 6], siblings), [0, 1, 2]);
        assert_eq!(distinct_cores(&[0, 4], |_| None), [0, 4]);
    }
}
