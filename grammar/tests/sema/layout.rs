use std::fmt::Write;
use std::process::Command;

use crate::{bytes, check, holds, object};

#[track_caller]
fn laid_out(definition: &str, size: u64, align: u64) {
    let unit = check(&format!("{definition};\nstruct s x;"));
    let x = object(&unit, "x");
    assert_eq!((x.size, x.entity.align), (size, align), "{definition}");
}

#[test]
fn members_are_aligned_and_the_end_is_padded() {
    laid_out("struct s { char a; long b; char c; }", 24, 8);
    laid_out("struct s { char a; long double b; }", 32, 16);
    laid_out("struct s { char a; union { int b; char c[5]; }; }", 12, 4);
    laid_out("struct s { char a; int b[]; }", 4, 4);
    laid_out("struct s { long none[0]; }", 0, 8);
    laid_out("struct s { __builtin_va_list list; }", 24, 8);
}

#[test]
fn bit_fields_do_not_straddle_their_type() {
    laid_out("struct s { int a : 20, b : 20; char c; }", 8, 4);
    laid_out("struct s { char a : 5, b : 5, c : 5; }", 3, 1);
    laid_out("struct s { char a; int : 0; char b; }", 5, 1);
    laid_out("struct s { char a; long : 3; }", 2, 1);
}

#[test]
fn packing_and_alignment_can_be_asked_for() {
    laid_out("struct __attribute__((packed)) s { char a : 5; int b : 30; long c; }", 13, 1);
    laid_out("struct s { char a; int b __attribute__((packed, aligned(2))); }", 6, 2);
    laid_out("struct s { char a; _Alignas(32) char b; }", 64, 32);
    laid_out("#pragma pack(2)\nstruct s { char a; long b; }", 10, 2);
    laid_out("typedef int loose __attribute__((aligned(1))); struct s { char a; loose b; }", 5, 1);
}

#[test]
fn enums_and_modes_choose_an_integer_type() {
    holds(
        "enum u { U }; enum n { N = -1 }; enum l { L = 1L << 40 }; enum __attribute__((packed)) p { P = 300 };
         typedef unsigned wide __attribute__((mode(TI)));",
        &["(enum u)-1 > 0", "(enum n)-1 < 0", "sizeof L == 8", "sizeof(enum p) == 2", "(wide)-1 >> 127 == 1"],
    );
}

struct Random(u64);

impl Random {
    fn below(&mut self, bound: u64) -> u64 {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) % bound
    }

    fn attribute(&mut self) -> String {
        match self.below(12) {
            0 => "__attribute__((packed))".to_owned(),
            1 => format!("__attribute__((aligned({})))", 1 << self.below(6)),
            2 => format!("__attribute__((packed, aligned({})))", 1 << self.below(4)),
            _ => String::new(),
        }
    }

    /// Defines `v{number}`, of a new struct or union, with a value in each member.
    fn record(&mut self, number: u64) -> String {
        let (mut members, mut values) = (String::new(), String::new());
        for index in 0..=self.below(7) {
            let (ty, bits) = [("char", 8), ("short", 16), ("unsigned", 32), ("long", 64)][self.below(4) as usize];
            let (attribute, value) = (self.attribute(), self.below(1 << 30) * 0x1_0001_0001);
            match self.below(8) {
                0 => {
                    write!(members, "{ty} : {};", self.below(bits + 1) * self.below(2)).unwrap();
                    continue;
                }
                1..=4 => write!(members, "{ty} m{index} : {} {attribute};", 1 + self.below(bits)).unwrap(),
                _ => write!(members, "{ty} m{index} {attribute};").unwrap(),
            }
            write!(values, ".m{index} = {value},").unwrap();
        }
        let keyword = if self.below(6) == 0 { "union" } else { "struct" };
        let pack = ["", "", "", "", "", "1", "2", "4", "8"][self.below(9) as usize];
        format!("#pragma pack({pack})\n{keyword} {{ {members} }} {} v{number} = {{ {values} }};\n", self.attribute())
    }
}

#[test]
#[ignore = "needs gcc"]
fn random_records_have_the_bytes_that_gcc_gives_them() {
    let mut random = Random(1);
    let records: Vec<_> = (0..2000).map(|number| random.record(number)).collect();
    let mut program = records.concat();
    let unit = check(&program);
    program += "int main(void) {\n";
    for (number, object) in unit.objects.iter().enumerate() {
        let expected: String = bytes(object).iter().map(|byte| format!("\\x{byte:x}")).collect();
        let (size, align) = (object.size, object.entity.align);
        writeln!(
            program,
            r#"if (sizeof v{number} != {size} || _Alignof(typeof(v{number})) != {align}
                || __builtin_memcmp(&v{number}, "{expected}", {size})) __builtin_puts("{number}");"#
        )
        .unwrap();
    }
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("t.c"), program + "}").unwrap();
    assert!(Command::new("gcc").args(["-w", "t.c"]).current_dir(&folder).output().unwrap().status.success());
    let output = Command::new(folder.path().join("a.out")).output().unwrap();
    assert!(output.status.success());
    let wrong: String = String::from_utf8(output.stdout)
        .unwrap()
        .lines()
        .map(|line| &*records[line.parse::<usize>().unwrap()])
        .collect();
    assert!(wrong.is_empty(), "GCC lays these out differently:\n{wrong}");
}
