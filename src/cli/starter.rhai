// A policy for tagc. Run it with `tagc run --policy NAME.rhai prog.c`, and add `--policy pvi` for memory safety too.
//
// Each function that is named after a control point is a rule. It names the inputs that it needs, in any order, and
// gives a tag. If it gives nothing, or is not there, the default rule answers, which passes tags on.
// A tag is a number, a string, `true` or `false`, or an array or map of those. Whatever no rule has tagged has 0.
//
//   stop(message)   ends the run in a failstop
//   fresh()         a number that no earlier call gave: 1, 2, 3...
//   print(text)     writes to standard error
//   config          the section [NAME] of the file given with --config
//
// As it stands, this policy stops a program that prints what it has read from its environment.
// docs/writing-policies.md lists every rule with its inputs.

const SECRET = config.label ?? "secret";

// Data enters or leaves the program. `values` has the tags of what goes out, and the result is for what comes in.
fn host_t(channel, sends, receives, values) {
    if sends && channel == "stdout" && SECRET in values {
        stop("the program prints what it has read from its environment");
    }
    if receives && channel == "env" { SECRET }
}

// One value is loaded from bytes with different tags.
fn coalesce_t(values) {
    if SECRET in values { SECRET }
}

// Some other rules, each doing what the default one does:
//
// fn binop_t(op, left, right) { if left == 0 { right } else { left } }
// fn load_t(pointer, value, location) { value }
// fn store_t(pointer, value, location) { #{ value: value, location: location } }
// fn malloc_t(function, bytes) { #{ pointer: 0, value: 0, location: 0 } }
// fn arg_t(function, parameter, value) { value }
// fn callee_ret_t(function, value) { value }
// fn split_t(pc, value) { pc }
