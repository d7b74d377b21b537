//! Translation between the host's paths, modes and metadata, and those of x86-64 Linux.

use cap_std::fs::{DirBuilder, FileType, Metadata, OpenOptions, Permissions};
#[cfg(unix)]
use cap_std::fs::{DirBuilderExt, MetadataExt, OpenOptionsExt, PermissionsExt};
use std::path::PathBuf;

pub(super) const PIPE: u32 = 0o010600;
pub(super) const DEVICE: u32 = 0o020666;
pub(super) const FOLDER: u32 = 0o040755;
const LINK: u32 = 0o120777;
const REGULAR: u32 = 0o100644;

/// The user and group that the program runs as, and that own every file it sees. `unistd.c` has the same number.
const OWNER: u64 = 1000;

pub(super) fn path(bytes: &[u8]) -> PathBuf {
    #[cfg(unix)]
    return <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into();
    #[cfg(not(unix))]
    return String::from_utf8_lossy(bytes).into_owned().into();
}

/// The program may set the permission bits alone: never set-user-ID or set-group-ID.
pub(super) fn permissions(mut current: Permissions, mode: u32) -> Permissions {
    #[cfg(unix)]
    current.set_mode(mode & 0o777);
    #[cfg(not(unix))]
    current.set_readonly(mode & 0o200 == 0);
    current
}

#[cfg_attr(not(unix), allow(unused))]
pub(super) fn file_creation(mode: u32) -> OpenOptions {
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    options.mode(mode & 0o777);
    options
}

#[cfg_attr(not(unix), allow(unused))]
pub(super) fn folder_creation(mode: u32) -> DirBuilder {
    let mut builder = DirBuilder::new();
    #[cfg(unix)]
    builder.mode(mode & 0o777);
    builder
}

pub(super) fn mode_of_type(kind: FileType) -> u32 {
    match kind {
        _ if kind.is_dir() => FOLDER,
        _ if kind.is_symlink() => LINK,
        _ if kind.is_file() => REGULAR,
        _ => DEVICE,
    }
}

pub(super) fn mode(metadata: &Metadata) -> u32 {
    #[cfg(unix)]
    return metadata.mode();
    #[cfg(not(unix))]
    return mode_of_type(metadata.file_type());
}

/// The device, the inode and the number of links.
#[cfg_attr(not(unix), allow(unused))]
pub(super) fn identity(metadata: &Metadata) -> [u64; 3] {
    #[cfg(unix)]
    return [metadata.dev(), metadata.ino(), metadata.nlink()];
    #[cfg(not(unix))]
    return [0, 1, 1];
}

/// A `struct stat`.
pub(super) fn stat(metadata: &Metadata) -> Vec<u8> {
    let times = [metadata.accessed(), metadata.modified(), metadata.modified()].map(|time| {
        let since = time.ok().and_then(|time| time.into_std().duration_since(std::time::UNIX_EPOCH).ok());
        since.map_or([0, 0], |since| [since.as_secs(), since.subsec_nanos().into()])
    });
    encode_stat(identity(metadata), mode(metadata), metadata.len(), times)
}

/// A `struct stat` that tells only a type and permissions.
pub(super) fn bare_stat(mode: u32) -> Vec<u8> {
    encode_stat([0, 0, 1], mode, 0, [[0; 2]; 3])
}

fn encode_stat(identity: [u64; 3], mode: u32, size: u64, times: [[u64; 2]; 3]) -> Vec<u8> {
    let middle = [u64::from(mode) | OWNER << 32, OWNER, 0, size, 4096, size.div_ceil(512)];
    [&identity[..], &middle, times.as_flattened(), &[0; 3]].concat().into_iter().flat_map(u64::to_le_bytes).collect()
}

/// A `struct dirent` through the NUL of its name.
pub(super) fn dirent(inode: u64, mode: u32, name: &[u8]) -> Vec<u8> {
    let name = &name[..name.len().min(255)];
    let length = (name.len() as u16 + 20).next_multiple_of(8);
    [&inode.to_le_bytes()[..], &[0; 8], &length.to_le_bytes(), &[(mode >> 12) as u8], name, &[0]].concat()
}
