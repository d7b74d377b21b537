//! What plain and marked data are, for each checker.
//!
//! In a template, `@p` stands for an expression of plain data, `@m` for marked data, `@a` for any, and each `@s` for
//! the same kind as the whole. A capital letter asks for a pointer to such data. With a backquote in place of the `@`
//! it stands for the type. `@b` is a block.
//!
//! Programs declare the library functions that they call: reading headers would take longer than all the rest.

/// Where there are two of something, the first is for plain data.
pub struct Flavour {
    /// The C type, and the same with annotations.
    pub(super) data: &'static str,
    pub(super) annotated: [&'static str; 2],
    /// In percent, how many declarations a program may have annotated.
    pub(super) annotation_rates: &'static [usize],
    /// Whether there are function pointers and recursion.
    pub(super) has_indirect_calls: bool,
    /// Declarations, each with the name that calls for it. One may name those before it.
    pub(super) helpers: &'static [(&'static str, &'static str)],
    /// Constant expressions.
    pub(super) constants: [&'static [&'static str]; 2],
    /// Where marked data comes from.
    pub(super) sources: &'static [&'static str],
    /// Expressions for either kind, and those for one.
    pub(super) operations: &'static [&'static str],
    pub(super) conversions: [&'static [&'static str]; 2],
    /// A condition.
    pub(super) test: &'static str,
    /// A statement that needs plain data in the place of its `@`.
    pub(super) sink: &'static str,
    pub(super) uses: &'static [&'static str],
}

impl Flavour {
    pub(super) fn is_pointer(&self) -> bool {
        self.data.ends_with('*')
    }
}

pub const QUALIFIERS: &[&Flavour] = &[&NUMBERS, &NUMBERS, &NUMBERS, &FORMATS, &FORMATS, &LOCKS];
pub const USER_POINTERS: &[&Flavour] = &[&POINTERS];
pub const EFFECTS: &[&Flavour] = &[&NAMES];

pub(super) const COMMON: &[(&str, &str)] = &[
    ("malloc", "void *malloc(unsigned long);"),
    ("memmove", "void *memmove(void *, const void *, unsigned long);"),
    ("strcpy", "char *strcpy(char *, const char *);"),
    ("strchr", "char *strchr(const char *, int);"),
    ("strdup", "char *strdup(const char *);"),
    ("turn", "static int turn;"),
    ("fuel", "static int fuel = 4;"),
    (
        "copy_bytes",
        "static void copy_bytes(void *to, const void *from, int n) {\n\
         while (n--) ((char *)to)[n] = ((const char *)from)[n];\n}",
    ),
    (
        "variadic",
        "static `s variadic(int n, ...) {\n__builtin_va_list list;\n__builtin_va_start(list, n);\n\
         `s value = __builtin_va_arg(list, `s);\n__builtin_va_end(list);\nreturn value;\n}",
    ),
];

const NUMBERS: Flavour = Flavour {
    data: "unsigned",
    annotated: ["$untainted unsigned", "$tainted unsigned"],
    annotation_rates: &[0, 0, 10, 30],
    has_indirect_calls: true,
    helpers: &[
        ("getchar", "int getchar(void);"),
        ("abs", "int abs(int);"),
        ("input", "static $tainted unsigned input = 1;"),
        ("source", "static $tainted unsigned source(void) { return 2; }"),
        ("sink", "static void sink($untainted unsigned n) {}"),
        ("inspect", "static void inspect(const $untainted unsigned *p) {}"),
        ("fill", "static void fill($tainted unsigned *p) { *p = 3; }"),
    ],
    constants: [&["0u", "1u"], &["2u"]],
    sources: &["input", "input", "source()", "(unsigned)getchar()", "($tainted unsigned)3"],
    operations: &[
        "(@s + @s)",
        "(@s ^ @p)",
        "(~@s)",
        "(unsigned)(@s < @p)",
        "(unsigned)(@p && @s)",
        "(unsigned)(char)@s",
        "(unsigned)(double)@s",
        "(unsigned)*(unsigned char *)@S",
        "(unsigned)abs(@s % 8)",
        "variadic(1, @s)",
    ],
    conversions: [&["($untainted unsigned)@m"], &[]],
    test: "@s % 2",
    sink: "sink(@);",
    uses: &[
        "sink(@p);",
        "sink(@p);",
        "assert_type(@p, $untainted unsigned);",
        "inspect(@P);",
        "fill(@M);",
        "*@S += @s;",
        "*(char *)@S = @s;",
    ],
};

/// Each string has one character.
const FORMATS: Flavour = Flavour {
    data: "char *",
    annotated: ["$untainted char *", "$tainted char *"],
    annotation_rates: &[0, 0, 10, 30],
    has_indirect_calls: true,
    helpers: &[
        ("printf", "int printf(const char *, ...);"),
        ("fixed", "static char fixed[] = \"a\";"),
        ("other", "static char other[] = \"b\";"),
        ("spare", "static char spare[] = \"c\";"),
        ("input", "static $tainted char input[] = \"d\";"),
        ("format", "static void format(const $untainted char *s) {}"),
    ],
    constants: [&["fixed", "other"], &["spare"]],
    sources: &["input"],
    operations: &["(@s + 0)", "strdup(@s)", "strcpy(malloc(2), @s)", "(strchr(@s, 0) - 1)", "variadic(1, @s)"],
    conversions: [&["($untainted char *)@m"], &[]],
    test: "*@s % 2",
    sink: "format(@);",
    uses: &[
        "format(@p);",
        "format(@p);",
        "*@s = *@s;",
        "*@m = *@a;",
        "memmove(@s, @s, 2);",
        "memmove(@m, @a, 2);",
        "printf(@p);",
    ],
};

/// A plain pointer leads to a lock that is free, and a marked one to a lock that is held. The checker says that it
/// does not follow states through function pointers and recursion.
const LOCKS: Flavour = Flavour {
    data: "lock *",
    annotated: ["lock *", "lock *"],
    annotation_rates: &[0],
    has_indirect_calls: false,
    helpers: &[
        ("lock", "typedef struct { int word; } lock;"),
        ("first", "static $unlocked lock first;"),
        ("second", "static $unlocked lock second;"),
        ("many", "static $unlocked lock many[2];"),
        ("busy", "static $locked lock busy;"),
        ("take", "static void take($unlocked lock *l) { change_type(*l, $locked lock); }"),
        ("drop", "static void drop($locked lock *l) { change_type(*l, $unlocked lock); }"),
        ("need_free", "static void need_free($unlocked lock *l) {}"),
        ("need_held", "static void need_held($locked lock *l) {}"),
    ],
    constants: [&["&first", "&second", "&many[0]", "&many[1]"], &["&busy"]],
    sources: &["&busy"],
    operations: &["(@s + 0)", "&*@s", "(lock *)(void *)@s"],
    conversions: [&[], &[]],
    test: "@s == &first",
    sink: "need_free(@);",
    uses: &[
        "need_free(@p);",
        "need_held(@m);",
        "need_held(@m);",
        "take(&first);\n@bdrop(&first);",
        "{\nlock *l = @p;\ntake(l);\ndrop(l);\n}",
        "{\nlock *restrict l = @p;\ntake(l);\ndrop(l);\n}",
        "{\nlock *restrict l = @p;\ntake(l);\n@bdrop(l);\n}",
        "take(@p);\ndrop(@p);",
    ],
};

const POINTERS: Flavour = Flavour {
    data: "int *",
    annotated: ["int *", "int __user *"],
    annotation_rates: &[0, 0, 20, 100, 100],
    has_indirect_calls: true,
    helpers: &[
        ("as_user", "void __user *as_user(const volatile void *);"),
        ("copy_from_user", "unsigned long copy_from_user(void *, const void __user *, unsigned long);"),
        ("copy_to_user", "unsigned long copy_to_user(void __user *, const void *, unsigned long);"),
        ("kernel", "static int kernel[2];"),
        ("outside", "static int outside;"),
        ("total", "static int total;"),
    ],
    constants: [&["&kernel[0]", "&kernel[1]"], &["(`m)&outside"]],
    sources: &["(`m)as_user(&outside)"],
    operations: &["(@s + 0)", "&@s[0]", "(`s)((unsigned long)@s & ~3ul)", "(`s)variadic(1, @s)"],
    conversions: [&[], &["(`m)as_user(@p)"]],
    test: "(unsigned long)@s % 8",
    sink: "total = *@;",
    uses: &[
        "total = *@p;",
        "*@p = 1;",
        "@p[0] ^= 1;",
        "memmove(&total, @p, sizeof total);",
        "copy_from_user(@p, @m, sizeof(int));",
        "copy_to_user(@m, @p, sizeof(int));",
        "copy_from_user(@M, as_user(@A), sizeof(int *));",
        "copy_to_user(as_user(@S), @S, sizeof(int *));",
    ],
};

/// What a program of [`EFFECTS`] may do. The plain names are the ones that it lists.
pub const ALLOWED_EFFECTS: &str = r#"[effects]
read = true
write = ["notes", "diary"]
remove = ["notes", "diary"]
execute = ["notes", "diary"]
environment = ["notes", "diary"]
"#;

/// Each name has five characters. A run may write no file and starts no process, so the effects are only tried.
const NAMES: Flavour = Flavour {
    data: "const char *",
    annotated: ["const char *", "const char *"],
    annotation_rates: &[0],
    has_indirect_calls: true,
    helpers: &[
        ("strcat", "char *strcat(char *, const char *);"),
        ("open", "int open(const char *, int, ...);"),
        ("unlink", "int unlink(const char *);"),
        ("rename", "int rename(const char *, const char *);"),
        ("system", "int system(const char *);"),
        ("getenv", "char *getenv(const char *);"),
        ("name", "static char name[] = \"notes\";"),
        ("spare", "static char spare[] = \"vault\";"),
    ],
    constants: [&["\"notes\"", "\"notes\"", "\"diary\"", "(const char *)name"], &["\"token\"", "(const char *)spare"]],
    sources: &["\"token\"", "\"vault\""],
    operations: &[
        "(@s + 0)",
        "(const char *)strdup(@s)",
        "(const char *)strcpy(malloc(6), @s)",
        "(const char *)strcat(strcpy(malloc(6), \"\"), @s)",
        "variadic(1, @s)",
    ],
    conversions: [&[], &["(const char *)strcat(strcpy(malloc(6), @a + 1), \"s\")"]],
    test: "*@s % 2",
    sink: "unlink(@);",
    uses: &[
        "unlink(@p);",
        "open(@a, 0);",
        "open(@p, 1);",
        "open(@p, turn % 2);",
        "rename(@p, @p);",
        "system(@p);",
        "getenv(@p);",
        "memmove(name, @p, 6);",
        "memmove(spare, @a, 6);",
        "spare[0] = *@a;",
    ],
};
