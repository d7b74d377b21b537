//! Makes a tree smaller while it keeps some property.
//!
//! The edits know nothing of scopes. One that leaves a name unbound gives a program that does not compile, and so does
//! not have the property. Each edit leaves fewer lines, or as many and a text that is shorter or sorts earlier.

use rustc_hash::FxHashSet;

use super::{Node, Sort, Tree};

impl Tree {
    /// A program for whose text `keeps` holds, as it does for this one, and which no single edit makes smaller.
    pub fn shrink(&self, keeps: &mut dyn FnMut(&str) -> bool) -> Self {
        let mut shrinker = Shrinker { best: self.clone(), keeps, tried: FxHashSet::default() };
        while shrinker.pass(fewer_lines) || shrinker.pass(simpler_expressions) || shrinker.pass(inlined) {}
        shrinker.best
    }
}

struct Shrinker<'k> {
    best: Tree,
    keeps: &'k mut dyn FnMut(&str) -> bool,
    tried: FxHashSet<String>,
}

/// The roots that result from editing the node at a path.
type Edits = fn(&Tree, &[usize]) -> Vec<Node>;

impl Shrinker<'_> {
    /// Says whether it made an edit.
    fn pass(&mut self, edits: Edits) -> bool {
        self.visit(&mut Vec::new(), edits)
    }

    /// Later parts go first, since they use what the earlier ones declare.
    fn visit(&mut self, path: &mut Vec<usize>, edits: Edits) -> bool {
        let count = |this: &Self, path: &[usize]| at(&this.best.root, path).map_or(0, |node| node.parts.len());
        if edits(&self.best, path).into_iter().any(|root| self.attempt(root)) {
            return true;
        }
        let mut edited = false;
        for index in (0..count(self, path)).rev() {
            if index < count(self, path) {
                path.push(index);
                edited |= self.visit(path, edits);
                path.pop();
            }
        }
        edited
    }

    fn attempt(&mut self, root: Node) -> bool {
        let tree = Tree { root, stock: Vec::new() };
        let text = tree.to_string();
        let is_kept = self.tried.insert(text.clone()) && (self.keeps)(&text);
        if is_kept {
            self.best.root = tree.root;
        }
        is_kept
    }
}

fn at<'n>(root: &'n Node, path: &[usize]) -> Option<&'n Node> {
    path.iter().try_fold(root, |node, &index| node.parts.get(index))
}

/// A copy of `root` with these nodes in the place of the one at `path`, which is not the root.
fn replaced(root: &Node, path: &[usize], nodes: &[Node]) -> Node {
    let mut root = root.clone();
    if let Some((&last, above)) = path.split_last() {
        let parent = above.iter().fold(&mut root, |node, &index| &mut node.parts[index]);
        parent.parts.splice(last..=last, nodes.iter().cloned());
    }
    root
}

/// The node at `path`, if it is one of a list of lines.
fn line<'t>(tree: &'t Tree, path: &[usize]) -> Option<&'t Node> {
    let (&last, above) = path.split_last()?;
    at(&tree.root, above).filter(|parent| parent.sort == Sort::Lines)?.parts.get(last)
}

/// Leaves a line out, or keeps only a block that is in it.
fn fewer_lines(tree: &Tree, path: &[usize]) -> Vec<Node> {
    let Some(line) = line(tree, path) else { return Vec::new() };
    let blocks = line.parts.iter().filter(|part| part.sort == Sort::Lines).map(|block| &block.parts[..]);
    [&[][..]].into_iter().chain(blocks).map(|lines| replaced(&tree.root, path, lines)).collect()
}

/// Puts in an expression's place one from inside it, or one from the stock.
fn simpler_expressions(tree: &Tree, path: &[usize]) -> Vec<Node> {
    let Some(node @ Node { sort: Sort::Value(ty) | Sort::Place(ty), .. }) = at(&tree.root, path) else {
        return Vec::new();
    };
    let mut others = Vec::from_iter(&tree.stock);
    node.walk(&mut |inner| others.push(inner));
    others.retain(|other| other.sort == Sort::Place(*ty) || other.sort == Sort::Value(*ty));
    // C lets an initialiser read the variable that it is for.
    let enclosing: Vec<_> = (0..path.len()).filter_map(|length| at(&tree.root, &path[..length])).collect();
    others
        .retain(|other| !enclosing.iter().any(|line| matches!(&line.sort, Sort::Binding(name) if *name == other.form)));
    let size = |node: &Node| {
        let text = node.text();
        (text.len(), text)
    };
    let (limit, mut others) = (size(node), Vec::from_iter(others.into_iter().map(|other| (size(other), other))));
    others.retain(|(size, _)| *size < limit);
    others.sort_by(|a, b| a.0.cmp(&b.0));
    others.dedup_by(|a, b| a.0 == b.0);
    others.into_iter().map(|(_, other)| replaced(&tree.root, path, std::slice::from_ref(other))).collect()
}

/// Puts a variable's first value in the place of each use, or a function's body in the place of its only call.
fn inlined(tree: &Tree, path: &[usize]) -> Vec<Node> {
    let Some(Node { sort: sort @ (Sort::Binding(_) | Sort::Function(..)), parts, .. }) = line(tree, path) else {
        return Vec::new();
    };
    let mut root = replaced(&tree.root, path, &[]);
    match sort {
        Sort::Binding(name) => substitute(&mut root, name, &parts[0]),
        Sort::Function(name, parameters) => {
            let mut body = Node::other("", "", parts.clone());
            if expand(&mut root, &format!("{name}("), parameters, &mut body).is_none() {
                return Vec::new();
            }
        }
        _ => {}
    }
    vec![root]
}

fn substitute(node: &mut Node, name: &str, value: &Node) {
    if node.form == name {
        *node = value.clone();
    } else {
        node.parts.iter_mut().for_each(|part| substitute(part, name, value));
    }
}

/// Replaces the first call that starts with `call` by the function's result. Gives the function's lines, unless they
/// have been put before the line of the call already.
fn expand(node: &mut Node, call: &str, parameters: &[String], function: &mut Node) -> Option<Vec<Node>> {
    if node.form.starts_with(call) {
        parameters.iter().zip(&node.parts).for_each(|(name, argument)| substitute(function, name, argument));
        *node = function.parts.pop()?;
        return Some(function.parts.pop()?.parts);
    }
    let mut parts = node.parts.iter_mut().enumerate();
    let (index, mut lines) =
        parts.find_map(|(index, part)| Some((index, expand(part, call, parameters, function)?)))?;
    if node.sort == Sort::Lines {
        node.parts.splice(index..index, std::mem::take(&mut lines));
    }
    Some(lines)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_blocks_operands_and_variables_go() {
        let number = |form: &str, parts: Vec<Node>| Node::new(Sort::Value(0), "", form, parts);
        let sum = number("(@ + @)", vec![number("1", vec![]), number("x", vec![])]);
        let block = Node::lines(vec![Node::other("", "noise();", []), Node::other("", "use(@);", [sum])]);
        let root = Node::lines(vec![
            Node::new(Sort::Binding("x".into()), "", "int x = @;", [number("seven()", vec![])]),
            Node::other("", "if (y) {\n@}", [block]),
        ]);
        let mut uses_seven = |text: &str| {
            let argument = text.split_once("use(").map_or("", |parts| parts.1);
            argument.contains("seven") || argument.contains('x') && text.contains("x = seven")
        };
        assert_eq!(Tree { root, stock: Vec::new() }.shrink(&mut uses_seven).to_string(), "use(seven());\n");
    }

    #[test]
    fn a_function_that_is_called_once_goes() {
        let word = |word| Node::new(Sort::Value(0), "", word, []);
        let body = Node::lines(vec![Node::other("", "use(@);", [word("n")])]);
        let root = Node::lines(vec![
            Node::new(Sort::Function("f".into(), vec!["n".into()]), "", "f(n) {\n@return @;\n}", [body, word("n")]),
            Node::other("", "print(@);", [Node::new(Sort::Value(1), "", "f(@)", [word("7")])]),
        ]);
        // As a compiler would, this refuses `n` outside its function.
        let mut uses_seven =
            |text: &str| text.contains("use(7)") || text.contains("f(n) {\n  use(n)") && text.contains("f(7)");
        assert_eq!(Tree { root, stock: Vec::new() }.shrink(&mut uses_seven).to_string(), "use(7);\n");
    }
}
