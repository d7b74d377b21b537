//! Error numbers as x86-64 Linux has them, whatever the host is.

use std::io::{self, ErrorKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Errno(pub i32);

pub(super) type Fallible<T> = Result<T, Errno>;

impl Errno {
    pub const NOENT: Self = Self(2);
    pub const IO: Self = Self(5);
    pub const BADF: Self = Self(9);
    pub const ACCES: Self = Self(13);
    pub const EXIST: Self = Self(17);
    pub const NOTDIR: Self = Self(20);
    pub const ISDIR: Self = Self(21);
    pub const INVAL: Self = Self(22);
    pub const MFILE: Self = Self(24);
    pub const NOSPC: Self = Self(28);
    pub const SPIPE: Self = Self(29);
    pub const PIPE: Self = Self(32);
    pub const NAMETOOLONG: Self = Self(36);
    pub const NOSYS: Self = Self(38);
    pub const NOTEMPTY: Self = Self(39);
    pub const LOOP: Self = Self(40);
    pub const OVERFLOW: Self = Self(75);
    /// Not an error of the system: a stream is at its end. `__host.h` calls it `HOST_END`.
    pub const END: Self = Self(4096);
}

impl From<io::Error> for Errno {
    fn from(error: io::Error) -> Self {
        match error.raw_os_error() {
            Some(number) if cfg!(target_os = "linux") => Self(number),
            _ => match error.kind() {
                ErrorKind::NotFound => Self::NOENT,
                ErrorKind::PermissionDenied => Self::ACCES,
                ErrorKind::AlreadyExists => Self::EXIST,
                ErrorKind::NotADirectory => Self::NOTDIR,
                ErrorKind::IsADirectory => Self::ISDIR,
                ErrorKind::InvalidInput => Self::INVAL,
                ErrorKind::StorageFull => Self::NOSPC,
                ErrorKind::NotSeekable => Self::SPIPE,
                ErrorKind::BrokenPipe => Self::PIPE,
                ErrorKind::DirectoryNotEmpty => Self::NOTEMPTY,
                _ => Self::IO,
            },
        }
    }
}
