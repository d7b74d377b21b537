use crate::holds;

const IS: &str = "#define IS(e, T) _Generic(e, T: 1, default: 0)\n";

#[test]
fn literals_take_the_first_type_that_fits() {
    let conditions =
        ["IS(2147483648, long)", "IS(0x80000000, unsigned)", "IS(1ull, unsigned long long)", "IS('a', int)"];
    holds(IS, &conditions);
    holds("", &["'\\xff' == -1", "sizeof L\"ab\" == 12", "sizeof u\"ab\" == 6"]);
}

#[test]
fn operands_are_promoted_and_balanced() {
    holds(
        &format!("{IS} struct {{ unsigned a : 31, b : 32; unsigned long c : 40; }} s; const int *p; void *q;"),
        &[
            "IS((char)1 + (short)1, int)",
            "IS(1u + 1L, long)",
            "IS(1ul + 1LL, unsigned long long)",
            "IS(1L + 1.0f, float)",
            "IS(1 << 1L, int)",
            "IS(s.a + 0, int)",
            "IS((s.a = 1) + 0, int)",
            "IS(s.b + 0, unsigned)",
            "IS(s.c + 0L, long)",
            "IS(1 ? p : q, const void *)",
            "IS(1 ? p : (void *)0, const int *)",
            "-1 > 0u",
        ],
    );
}

#[test]
fn what_gcc_folds_is_constant() {
    holds(
        "struct s { int a; struct { char b[4]; }; }; int v[4];",
        &[
            "(int)2.9 == 2",
            "(0 ?: 3) == 3",
            "(1 || 1 / 0)",
            "&v[3] - &v[1] == 2",
            "(long)&((struct s *)0)->b[1] == 5",
            "__builtin_offsetof(struct s, b[2]) == 6",
            "__builtin_constant_p(1 + 2) && !__builtin_constant_p(v[0])",
            "__builtin_types_compatible_p(const int[], int[3]) && !__builtin_types_compatible_p(char, signed char)",
        ],
    );
}

#[test]
fn bit_and_float_builtins_fold() {
    holds(
        "",
        &[
            "__builtin_clz(1) == 31 && __builtin_ctzl(8) == 3 && __builtin_ffs(-2) == 2",
            "__builtin_clrsb(-1) == 31 && __builtin_clrsbl(1) == 62 && __builtin_bswap16(0x1234) == 0x3412",
            "__builtin_isnan(__builtin_nanl(\"\")) && __builtin_isinf_sign(-__builtin_inff()) == -1",
            "!__builtin_isnormal(1e-310) && __builtin_isnormal(1e-310L) && __builtin_signbit(-0.0)",
            "__builtin_fpclassify(0, 1, 2, 3, 4, 1e-40f) == 3 && __builtin_isunordered(1, __builtin_nan(\"\"))",
        ],
    );
}

#[test]
fn overflow_is_judged_on_the_exact_result() {
    holds(
        "typedef unsigned __int128 u; typedef __int128 s;",
        &[
            "__builtin_add_overflow_p(2147483647, 1, 0) && !__builtin_add_overflow_p(2147483647, 1, 0u)",
            "__builtin_sub_overflow_p(0u, 1u, 0u) && !__builtin_sub_overflow_p(0u, 1u, 0)",
            "__builtin_mul_overflow_p(-1ul, -1ul, 0ul) && !__builtin_mul_overflow_p(-1ul, -1ul, (u)0)",
            "__builtin_add_overflow_p((u)-1, 1, (u)0) && !__builtin_add_overflow_p((u)-1, -1, (u)0)",
            "__builtin_sub_overflow_p(0, (u)-1, (s)0) && !__builtin_sub_overflow_p(0, (u)1 << 127, (s)0)",
            "__builtin_mul_overflow_p((u)1 << 64, (u)1 << 64, 0) && !__builtin_mul_overflow_p((u)1 << 127, -1, (s)0)",
        ],
    );
}
