# `make` checks every proof and builds the oracle, _build/oracle. It needs Coq 8.16, OCaml and Zarith.

COQ := $(shell cat _CoqProject)
SOURCES := $(wildcard semantics/*.v policies/*.v proofs/*.v *.v)

.PHONY: all proofs clean
.DELETE_ON_ERROR:

all: proofs

proofs: $(SOURCES:.v=.vo)

%.vo: %.v
	coqc -q -noglob $(COQ) $<

_build/dependencies: $(SOURCES)
	mkdir -p _build
	coqdep $(COQ) $^ > $@

clean:
	rm -rf _build .lia.cache .nia.cache
	find . \( -name '*.vo' -o -name '*.vo[ks]' -o -name '.*.aux' \) -delete

include _build/dependencies
