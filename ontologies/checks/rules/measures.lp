% The size and shape of the ontology's own taxonomy, without what it imports.

ownClass(C) :- own(C), class(C).
link(C, D) :- step(C, D), ownClass(C), ownClass(D), not below(D, C).
under(C, D) :- below(C, D), ownClass(C), ownClass(D), not below(D, C).
fanOut(D, N) :- link(_, D), N = #count { C : link(C, D) }.

% Classes in a cycle share a level.
level(C, 1) :- ownClass(C), not link(C, _).
level(C, N + 1) :- link(C, D), level(D, N).
level(C, N) :- level(D, N), step(C, D), below(D, C), ownClass(C).

described(X) :- instanceOf(X, _).
described(X) :- related(X, _, _).
described(X) :- value(X, _, _).

measure(classes, N) :- N = #count { C : ownClass(C) }.
measure(properties, N) :- N = #count { P : own(P), property(P) }.
measure(individuals, N) :- N = #count { X : own(X), described(X), not class(X), not property(X) }.
measure(isa, N) :- N = #count { C, D : isa(C, D), ownClass(C), ownClass(D) }.
measure(subclass_pairs, N) :- N = #count { C, D : below(C, D), C != D, ownClass(C), ownClass(D) }.
measure(disjoint_pairs, N) :-
    N = #count { C, D : disjointWith(C, D), C < D, ownClass(C), ownClass(D) }.
measure(roots, N) :- N = #count { C : ownClass(C), not under(C, _) }.
measure(leaves, N) :- N = #count { C : ownClass(C), not under(_, C) }.
measure(depth, N) :- N = #max { 0; L : level(_, L) }.
measure(most_subclasses, N) :- N = #max { 0; K : fanOut(_, K) }.
measure(several_parents, N) :- N = #count { C : link(C, D), link(C, E), D < E }.
