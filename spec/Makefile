# `make` checks every proof, and builds the oracle as _build/oracle. It needs Coq 8.16, OCaml and Zarith.

COQC := coqc
COQ := $(shell cat _CoqProject)
SOURCES := $(wildcard semantics/*.v policies/*.v statements/*.v proofs/*.v oracle/*.v *.v)
# In the order in which they use each other.
DRIVER := sexp core floats replay policies main

OCAML := ocamlfind ocamlopt -package zarith -I _build -inline 200

.PHONY: all proofs oracle clean
.DELETE_ON_ERROR:

all: proofs oracle

proofs: $(SOURCES:.v=.vo) _build/assumptions

oracle: _build/oracle

%.vo: %.v
	$(COQC) -q -noglob $(COQ) $<

_build/dependencies: $(SOURCES)
	mkdir -p _build
	coqdep $(COQ) $^ > $@

# Coq must say of each theorem and example, and of nothing else, that it rests on no axiom and on nothing admitted.
_build/assumptions: Theorems.vo Examples.vo
	echo 'From TaggedC Require Import Theorems Examples.' > _build/Assumptions.v
	sed -nE 's/^(Theorem|Example) (\w+).*/Print Assumptions \2./p' Theorems.v Examples.v >> _build/Assumptions.v
	$(COQC) -q -noglob $(COQ) _build/Assumptions.v > $@
	sed -n 's/^Print.*/Closed under the global context/p' _build/Assumptions.v | diff - $@
	test -s $@

# Checking Extract.v writes _build/spec.ml.
_build/spec.cmx: oracle/Extract.vo oracle/big.ml
	cp oracle/big.ml _build
	$(OCAML) -w -a -c _build/big.ml _build/spec.mli _build/spec.ml

# Every warning is an error in the code that is ours, but for the few that are matters of taste.
_build/oracle: _build/spec.cmx $(DRIVER:%=oracle/%.ml)
	cp $(DRIVER:%=oracle/%.ml) _build
	$(OCAML) -w +a-4-40-41-42-44-45-70 -warn-error +a -linkpkg _build/big.cmx $< $(DRIVER:%=_build/%.ml) -o $@

clean:
	rm -rf _build .lia.cache .nia.cache
	find . \( -name '*.vo' -o -name '*.vo[ks]' -o -name '.*.aux' \) -delete

include _build/dependencies
