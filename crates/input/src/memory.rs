//! How much more memory this process may take, where the system tells.

use std::path::Path;

use crate::InputError;

/// Less than this is taken to fit, without asking the system, bytes.
const SMALL: f64 = 16e6;

/// The address space that the allocator sets aside for each thread, with its stack, bytes.
const THREAD: f64 = 80e6;

/// What one limit leaves.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Room {
    bytes: f64,
    /// How the sentence "only 2 GB …" ends.
    words: &'static str,
}

/// Refuses `what`, which needs so many `bytes` and `threads`, unless `together` of them fit at once.
///
/// The error has a remedy only if one alone would fit.
pub fn ensure(what: &str, bytes: f64, threads: usize, together: usize) -> Result<(), InputError> {
    if bytes < SMALL {
        return Ok(());
    }
    let read = |path: &Path| std::fs::read_to_string(path).unwrap_or_default();
    let Some(Room { bytes: room, words }) = room(&read, threads) else { return Ok(()) };
    let needs = format!("{what} would need about {} of memory", size(bytes));
    if bytes > room {
        return Err(InputError::new(format!("{needs}, and only {} {words}", size(room))));
    }
    // The others may have taken their part already.
    let all = room + kilobytes(&read(Path::new("/proc/self/status")), "VmRSS:").unwrap_or(0.0);
    if bytes * together as f64 > all {
        let cause = format!("{needs}, and {together} at once do not fit in {}", size(all));
        return Err(InputError::new(cause).with_remedy("use fewer threads"));
    }
    Ok(())
}

fn size(bytes: f64) -> String {
    if bytes < 1e9 { format!("{:.0} MB", bytes / 1e6) } else { format!("{:.1} GB", bytes / 1e9) }
}

/// The tightest of Linux's limits. Other systems have none of these files.
fn room(read: &dyn Fn(&Path) -> String, threads: usize) -> Option<Room> {
    let [machine, limits, status, groups] =
        ["meminfo", "self/limits", "self/status", "self/cgroup"]
            .map(|name| read(&Path::new("/proc").join(name)));
    let swap = kilobytes(&machine, "SwapFree:").unwrap_or(0.0);
    let under = |limit, used| Some(number(&limits, limit)? - kilobytes(&status, used)?);
    // One more thread watches the progress.
    let set_aside = THREAD * (threads + 1) as f64;
    let own = [
        (kilobytes(&machine, "MemAvailable:").map(|free| free + swap), "is free"),
        (
            under("Max address space", "VmSize:").map(|left| left - set_aside),
            "is left under `ulimit -v` beside its threads",
        ),
        (under("Max data size", "VmData:"), "is left under `ulimit -d`"),
    ];
    let groups =
        groups.lines().map(|line| (in_group(line, read), "is left in this container or job"));
    let rooms = own.into_iter().chain(groups);
    let rooms = rooms.filter_map(|(bytes, words)| Some(Room { bytes: bytes?.max(0.0), words }));
    rooms.min_by(|a, b| a.bytes.total_cmp(&b.bytes))
}

/// What is left in the control group of one line of `/proc/self/cgroup`, and in those above it.
fn in_group(line: &str, read: &dyn Fn(&Path) -> String) -> Option<f64> {
    let (controllers, group) = line.split_once(':')?.1.split_once(":/")?;
    let (root, limit, used, cache) = match controllers {
        "" => {
            ("/sys/fs/cgroup", "memory.max", "memory.current", ["inactive_file ", "active_file "])
        }
        _ if controllers.split(',').any(|name| name == "memory") => (
            "/sys/fs/cgroup/memory",
            "memory.limit_in_bytes",
            "memory.usage_in_bytes",
            ["total_inactive_file ", "total_active_file "],
        ),
        _ => return None,
    };
    let left = |group: &Path| {
        let file = |name: &str| read(&Path::new(root).join(group).join(name));
        let left = number(&file(limit), "")? - number(&file(used), "").unwrap_or(0.0);
        // Cached files count as used, but give way.
        let counts = file("memory.stat");
        Some(left + cache.iter().filter_map(|name| number(&counts, name)).sum::<f64>())
    };
    Path::new(group).ancestors().filter_map(left).reduce(f64::min)
}

/// The number after `label`; none for `max` and `unlimited`.
fn number(text: &str, label: &str) -> Option<f64> {
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}

fn kilobytes(text: &str, label: &str) -> Option<f64> {
    Some(1024.0 * number(text, label)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    const MACHINE: (&str, &str) = ("/proc/meminfo", "MemAvailable:  8000 kB\nSwapFree: 2000 kB\n");

    fn left(files: &[(&str, &str)]) -> Option<f64> {
        let read = |path: &Path| {
            files.iter().find(|file| Path::new(file.0) == path).map_or("", |file| file.1).to_owned()
        };
        room(&read, 1).map(|room| room.bytes)
    }

    #[test]
    fn the_tightest_limit_holds() {
        assert_eq!(left(&[]), None);
        assert_eq!(left(&[MACHINE]), Some(10_240_000.0));
        let limits = "Max data size  unlimited  unlimited\nMax address space  163000000  unlimited";
        let status = ("/proc/self/status", "VmSize:\t1000 kB\nVmData:\t10 kB");
        assert_eq!(left(&[MACHINE, ("/proc/self/limits", limits), status]), Some(1_976_000.0));
    }

    #[test]
    fn a_group_is_bound_by_those_above_it_and_its_cache_gives_way() {
        let unified = [
            MACHINE,
            ("/proc/self/cgroup", "0::/jobs/7\n"),
            ("/sys/fs/cgroup/jobs/7/memory.max", "max\n"),
            ("/sys/fs/cgroup/jobs/memory.max", "5000\n"),
            ("/sys/fs/cgroup/jobs/memory.current", "4000\n"),
            ("/sys/fs/cgroup/jobs/memory.stat", "anon 1\ninactive_file 300\nactive_file 200\n"),
        ];
        assert_eq!(left(&unified), Some(1500.0));
        let older = [
            MACHINE,
            ("/proc/self/cgroup", "5:cpu:/box\n4:memory:/box\n"),
            ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "9000\n"),
            ("/sys/fs/cgroup/memory/memory.usage_in_bytes", "1000\n"),
        ];
        assert_eq!(left(&older), Some(8000.0));
    }
}
