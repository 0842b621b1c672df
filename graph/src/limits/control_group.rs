//! The memory limit of the process's control group, in version 1 or 2 of Linux's interface.
//!
//! `/proc/self/cgroup` names the process's group in each hierarchy. `/proc/self/mountinfo` tells
//! where a hierarchy is mounted, and which group is at the top of the mount: in a container that
//! is often the process's own. A hybrid host has both versions, and either may control memory.

use std::fs;
use std::path::{Component, Path, PathBuf};

/// Version 1 writes "no limit" as a number near 2^63, which depends on the page size.
const UNLIMITED: u64 = 1 << 62;

#[derive(Clone, Copy)]
enum Version {
    One,
    Two,
}

/// A mounted hierarchy that can control memory.
struct Mount {
    version: Version,
    /// The group whose files are directly in `folder`.
    top_group: PathBuf,
    folder: PathBuf,
}

/// The least limit, in bytes, of the process's group and the groups around it.
pub(super) fn memory_limit() -> Option<u64> {
    let [memberships, mounts] = ["cgroup", "mountinfo"].map(|it| read(Path::new("/proc/self"), it));
    memory_limit_given(&memberships?, &mounts?)
}

fn memory_limit_given(memberships: &str, mounts: &str) -> Option<u64> {
    let limit_in = |mount: Mount| mount.limit_of(mount.version.own_group(memberships)?);
    let limits = mounts.lines().filter_map(Mount::parse).filter_map(limit_in);
    limits.min().filter(|&limit| limit < UNLIMITED)
}

impl Version {
    /// Each line of `memberships` is `HIERARCHY:CONTROLLERS:GROUP`.
    fn own_group(self, memberships: &str) -> Option<&Path> {
        memberships.lines().find_map(|line| {
            let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
            let is_this_version = match self {
                Version::One => lists_memory(controllers),
                Version::Two => controllers.is_empty(),
            };
            is_this_version.then_some(Path::new(group))
        })
    }
}

impl Mount {
    /// The line is `ID PARENT DEVICE TOP FOLDER OPTIONS... - TYPE SOURCE CONTROLLERS`.
    fn parse(line: &str) -> Option<Mount> {
        let (place, file_system) = line.split_once(" - ")?;
        let mut file_system = file_system.split(' ');
        let version = match file_system.next()? {
            "cgroup" if lists_memory(file_system.nth(1)?) => Version::One,
            "cgroup2" => Version::Two,
            _ => return None,
        };
        let mut paths = place.split(' ').skip(3).map(unescaped);
        Some(Mount { version, top_group: paths.next()?, folder: paths.next()? })
    }

    /// `None` also if the group is outside the part of the hierarchy that is mounted here.
    fn limit_of(&self, group: &Path) -> Option<u64> {
        let group = group.strip_prefix(&self.top_group).ok()?;
        if group.components().any(|part| part == Component::ParentDir) {
            return None;
        }
        let least_in = |file| {
            let limit_of = |group| read(&self.folder.join(group), file)?.trim().parse().ok();
            group.ancestors().filter_map(limit_of).min()
        };
        match self.version {
            Version::One => effective_limit(&self.folder.join(group))
                .or_else(|| least_in("memory.limit_in_bytes")),
            Version::Two => least_in("memory.max"),
        }
    }
}

/// Version 1's own account of a group's limit, which also covers the groups above the mount.
fn effective_limit(folder: &Path) -> Option<u64> {
    let statistics = read(folder, "memory.stat")?;
    statistics.lines().find_map(|it| it.strip_prefix("hierarchical_memory_limit "))?.parse().ok()
}

fn lists_memory(controllers: &str) -> bool {
    controllers.split(',').any(|controller| controller == "memory")
}

/// The kernel writes these four characters of a mount's paths in octal.
fn unescaped(path: &str) -> PathBuf {
    let escapes = [(r"\040", " "), (r"\011", "\t"), (r"\012", "\n"), (r"\134", r"\")];
    escapes.iter().fold(path.to_owned(), |path, (code, plain)| path.replace(code, plain)).into()
}

/// Some other mount's name may not be UTF-8.
fn read(folder: &Path, file: &str) -> Option<String> {
    Some(String::from_utf8_lossy(&fs::read(folder.join(file)).ok()?).into_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    const NO_LIMIT: &str = "9223372036854771712\n";
    const VERSION_1: &str = "36 25 0:31 / @/memory rw,nosuid shared:15 - cgroup cgroup rw,memory\n";
    const VERSION_2: &str = "30 25 0:26 / @/unified rw - cgroup2 cgroup2 rw,nsdelegate\n";

    /// Writes the files to a new folder, for which `@` stands in `mounts`.
    fn limit(memberships: &str, mounts: &str, files: &[(&str, &str)]) -> Option<u64> {
        let root = tempfile::tempdir().unwrap();
        for (name, text) in files {
            let path = root.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        memory_limit_given(memberships, &mounts.replace('@', root.path().to_str().unwrap()))
    }

    #[test]
    fn a_version_2_group_is_bound_by_those_around_it() {
        let files = [
            ("unified/a/memory.max", "1000\n"),
            ("unified/a/b/memory.max", "max\n"),
            ("unified/a/b/c/memory.max", "2000\n"),
            ("unified/free/memory.max", "max\n"),
        ];
        assert_eq!(limit("0::/a/b/c\n", VERSION_2, &files), Some(1000));
        assert_eq!(limit("0::/free\n", VERSION_2, &files), None);
        assert_eq!(limit("0::/\n", VERSION_2, &files), None);
    }

    #[test]
    fn a_version_1_group_is_bound_by_those_around_it() {
        let files = [
            ("memory/memory.limit_in_bytes", NO_LIMIT),
            ("memory/a/memory.limit_in_bytes", "1000\n"),
            ("memory/a/b:c/memory.limit_in_bytes", NO_LIMIT),
            ("memory/free/memory.limit_in_bytes", NO_LIMIT),
        ];
        assert_eq!(limit("5:cpu:/free\n4:memory:/a/b:c\n", VERSION_1, &files), Some(1000));
        assert_eq!(limit("5:cpu:/a\n4:memory:/free\n", VERSION_1, &files), None);
    }

    #[test]
    fn version_1_reports_a_limit_from_above_the_mount() {
        let statistics = "cache 5\nhierarchical_memory_limit 700\nhierarchical_memsw_limit 900\n";
        let files =
            [("memory/memory.limit_in_bytes", NO_LIMIT), ("memory/memory.stat", statistics)];
        assert_eq!(limit("4:memory:/\n", VERSION_1, &files), Some(700));
    }

    #[test]
    fn on_a_hybrid_host_either_version_may_control_memory() {
        let (memberships, mounts) = ("4:memory:/old\n0::/new\n", [VERSION_2, VERSION_1].concat());
        let old = [("memory/old/memory.limit_in_bytes", "1000\n"), ("unified/new/cpu.stat", "")];
        assert_eq!(limit(memberships, &mounts, &old), Some(1000));
        let new = [("unified/new/memory.max", "2000\n")];
        assert_eq!(limit(memberships, &mounts, &new), Some(2000));
    }

    #[test]
    fn memory_may_share_a_mount_with_other_controllers() {
        let mounts = "35 25 0:30 / @/pids rw - cgroup cgroup rw,pids\n\
                      36 25 0:31 / @/cpu,memory\\040etc rw - cgroup none rw,cpu,memory,blkio\n";
        let files = [
            ("pids/a/memory.limit_in_bytes", "1\n"),
            ("cpu,memory etc/a/memory.limit_in_bytes", "1000\n"),
        ];
        assert_eq!(limit("3:pids:/a\n2:cpu,memory,blkio:/a\n", mounts, &files), Some(1000));
    }

    #[test]
    fn in_a_container_the_own_group_is_the_top_of_the_mount() {
        let mounts = "36 25 0:31 /docker/1f @/memory ro - cgroup cgroup rw,memory\n\
                      37 25 0:32 /docker/1f @/unified ro - cgroup2 cgroup2 rw\n";
        let files = [
            ("memory/memory.limit_in_bytes", "1000\n"),
            ("memory/job/memory.limit_in_bytes", "500\n"),
            ("unified/memory.max", "2000\n"),
        ];
        assert_eq!(limit("4:memory:/docker/1f\n", mounts, &files), Some(1000));
        assert_eq!(limit("4:memory:/docker/1f/job\n", mounts, &files), Some(500));
        assert_eq!(limit("0::/docker/1f\n", mounts, &files), Some(2000));
        // With a namespace of its own, and in a sandbox that does not say which group is mounted.
        assert_eq!(limit("0::/\n", VERSION_2, &files), Some(2000));
        assert_eq!(limit("4:memory:/docker/1f\n", VERSION_1, &files), Some(1000));
    }

    #[test]
    fn another_groups_mount_and_malformed_lines_give_no_limit() {
        let files = [("unified/memory.max", "2000\n")];
        let mounts = "37 25 0:32 /docker/1f @/unified ro - cgroup2 cgroup2 rw\n";
        assert_eq!(limit("0::/docker/1f0\n", mounts, &files), None);
        assert_eq!(limit("0::/../outside\n", VERSION_2, &files), None);
        assert_eq!(limit("0\n\n", VERSION_2, &files), None);
        assert_eq!(limit("0::/\n", "\n1 - cgroup2\n1 2 3 / @/unified - cgroup\n", &files), None);
    }
}
