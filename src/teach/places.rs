//! The expressions that the debugger takes: a variable, with `*`, `[N]`, `.member` and `->member`.

use tagc_grammar::core::Shape;
use tagc_grammar::suggest;

use super::view::{Home, Place, View};

type Found<T> = Result<T, String>;

/// Longer than anybody types, and short enough to parse by recursion.
const LONGEST: usize = 500;

impl View<'_, '_> {
    pub fn place(self, text: &str) -> Found<Place> {
        let mut rest = Some(text).filter(|text| text.len() <= LONGEST).ok_or("this expression is too long")?;
        let place = self.prefixed(&mut rest)?;
        if rest.trim().is_empty() {
            Ok(place)
        } else {
            Err(format!("did not expect `{}`; try x, *p, a[2], s.m or p->m", rest.trim()))
        }
    }

    fn prefixed(self, rest: &mut &str) -> Found<Place> {
        if eat(rest, "*") {
            return self.element(self.prefixed(rest)?, 0);
        }
        let mut place = if eat(rest, "(") {
            let inner = self.prefixed(rest)?;
            expect(rest, ")").map(|()| inner)
        } else {
            self.variable(word(rest))
        }?;
        loop {
            place = if eat(rest, "[") {
                let index = self.index(rest)?;
                expect(rest, "]")?;
                self.element(place, index)?
            } else if eat(rest, "->") {
                self.member_named(self.element(place, 0)?, word(rest))?
            } else if eat(rest, ".") {
                self.member_named(place, word(rest))?
            } else {
                return Ok(place);
            };
        }
    }

    fn variable(self, name: &str) -> Found<Place> {
        self.named(name).ok_or_else(|| {
            let locals = self
                .frames()
                .take(1)
                .flat_map(|(depth, activation)| self.locals(depth, activation))
                .map(|local| local.0);
            let globals = self
                .program
                .core
                .globals
                .iter()
                .filter(|global| global.shape.is_some())
                .map(|global| global.name.as_str());
            match suggest::closest(name, locals.chain(globals)) {
                _ if name.is_empty() => "expected a variable's name".to_owned(),
                Some(other) => format!("there is no variable `{name}` here; did you mean `{other}`?"),
                None => format!("there is no variable `{name}` here"),
            }
        })
    }

    fn index(self, rest: &mut &str) -> Found<i64> {
        let sign = if eat(rest, "-") { -1 } else { 1 };
        if rest.trim_start().starts_with(|c: char| c.is_ascii_digit()) {
            return word(rest)
                .parse::<i64>()
                .map(|number| sign * number)
                .map_err(|_| "expected a decimal index".to_owned());
        }
        let (bits, _) = self.read(self.prefixed(rest)?).ok_or("an index must be a number")?;
        Ok((bits as i64).wrapping_mul(sign))
    }

    fn element(self, of: Place, index: i64) -> Found<Place> {
        let (start, shape) = match (self.shape(of.shape), of.home) {
            (&Shape::Array(element, _), Home::Memory { address, .. }) => (address, element),
            (&Shape::Pointer(target), _) => (self.read(of).map_or(0, |(bits, _)| bits as u64), target),
            _ => return Err("that is neither a pointer nor an array".to_owned()),
        };
        let size = self.size_of(shape).ok_or("what that points to has no size; try `memory`")?;
        let address = start.wrapping_add(size.wrapping_mul(index as u64));
        if start == 0 {
            Err("that pointer is null".to_owned())
        } else {
            Ok(Place { home: Home::Memory { address, size, bits: None }, shape })
        }
    }

    fn member_named(self, record: Place, name: &str) -> Found<Place> {
        let Shape::Record { members, .. } = self.shape(record.shape) else {
            return Err("that is not a struct or union".to_owned());
        };
        let found = members.iter().find_map(|member| match self.member(record, member)? {
            anonymous if member.name.is_empty() => self.member_named(anonymous, name).ok(),
            place => (member.name == name).then_some(place),
        });
        found.ok_or_else(|| format!("there is no member `{name}`"))
    }
}

fn eat(rest: &mut &str, token: &str) -> bool {
    rest.trim_start().strip_prefix(token).map(|after| *rest = after).is_some()
}

fn expect(rest: &mut &str, token: &str) -> Found<()> {
    if eat(rest, token) { Ok(()) } else { Err(format!("expected `{token}`")) }
}

fn word<'t>(rest: &mut &'t str) -> &'t str {
    let text = rest.trim_start();
    let (word, after) = text.split_at(text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len()));
    *rest = after;
    word
}
