//! What library functions need of strings, and what they do to buffers. Arguments are counted from 0.

/// The functions that read these arguments up to a terminator. Formats are dealt with apart.
const READERS: [(&[usize], &str); 4] = [
    (
        &[0],
        "strlen strdup strchr strrchr strchrnul index rindex strncat strlcat puts fputs fputs_unlocked perror atoi atol \
         atoll atof strtol strtoll strtoul strtoull strtod strtof strtold strtoimax strtoumax getenv secure_getenv putenv \
         unsetenv system remove unlink rmdir mkdir chdir chmod chown access open open64 creat stat stat64 lstat opendir \
         realpath readlink truncate utime mkstemp mkdtemp basename dirname dlopen execv execve execvp execl execlp \
         vprintf vscanf kstrdup",
    ),
    (
        &[1],
        "strcpy stpcpy strlcpy strlcat strxfrm strsep fdopen setlocale openat dlsym vfprintf vsprintf vdprintf vasprintf \
         vfscanf vsyslog",
    ),
    (
        &[0, 1],
        "strcat strcmp strcoll strcasecmp strverscmp strstr strcasestr strspn strcspn strpbrk strtok strtok_r fopen \
         fopen64 freopen popen rename link symlink setenv sscanf vsscanf strptime fnmatch",
    ),
    (&[2], "vsnprintf strftime getopt"),
];

/// How many bytes: the product of these arguments.
pub(super) type Count = &'static [usize];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Effect {
    /// Gives new memory, which holds anything.
    Allocate,
    AllocateZeros(Count),
    Reallocate,
    /// Writes a terminated string to its first argument.
    Terminate,
    /// Writes bytes from outside to this argument.
    Receive(usize, Count),
    /// Copies the number of bytes in its third argument, or pads to it.
    Copy {
        to: usize,
        from: usize,
    },
    /// Sets its first argument's bytes to that argument, or to zero.
    Fill(Option<usize>, Count),
    /// Gives a pointer into its first argument.
    Search,
}

/// Without what glibc's headers and GCC add to it.
pub(super) fn plain_name(name: &str) -> &str {
    ["__builtin_", "__isoc99_", "__isoc23_", "__xpg_"].iter().find_map(|it| name.strip_prefix(it)).unwrap_or(name)
}

/// The arguments that must be terminated.
pub(super) fn needs(name: &str) -> impl Iterator<Item = usize> {
    let has_name = move |(_, names): &&(_, &str)| names.contains(name) && names.split(' ').any(|known| known == name);
    READERS.iter().filter(has_name).flat_map(|(arguments, _)| arguments.iter().copied())
}

pub(super) fn effect(name: &str) -> Option<Effect> {
    Some(match name {
        "malloc" | "alloca" | "aligned_alloc" | "memalign" | "valloc" | "malloc_share" | "kmalloc" | "vmalloc" => {
            Effect::Allocate
        }
        "calloc" | "kcalloc" => Effect::AllocateZeros(&[0, 1]),
        "kzalloc" | "vzalloc" => Effect::AllocateZeros(&[0]),
        "realloc" | "reallocarray" | "krealloc" => Effect::Reallocate,
        "strcpy" | "stpcpy" | "strcat" | "strncat" | "strlcpy" | "strlcat" | "strscpy" | "sprintf" | "snprintf"
        | "vsprintf" | "vsnprintf" | "scnprintf" | "fgets" | "fgets_unlocked" | "gets" | "getcwd" | "strftime" => {
            Effect::Terminate
        }
        "read" | "pread" | "pread64" | "recv" | "recvfrom" | "readlink" => Effect::Receive(1, &[2]),
        "fread" | "fread_unlocked" => Effect::Receive(0, &[1, 2]),
        "copy_from_user" | "strncpy_from_user" => Effect::Receive(0, &[2]),
        "memcpy" | "memmove" | "mempcpy" | "strncpy" | "stpncpy" => Effect::Copy { to: 0, from: 1 },
        "bcopy" => Effect::Copy { to: 1, from: 0 },
        "memset" => Effect::Fill(Some(1), &[2]),
        "bzero" | "explicit_bzero" => Effect::Fill(None, &[1]),
        "memchr" | "memrchr" | "memmem" | "strchr" | "strrchr" | "strstr" | "strpbrk" => Effect::Search,
        _ => return None,
    })
}

pub(crate) fn is_known(name: &str) -> bool {
    effect(name).is_some() || needs(name).next().is_some()
}
