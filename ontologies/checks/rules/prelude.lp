% What every rule file may use, besides the facts about the ontology. See docs/checks.md.

disjointWith(D, C) :- disjointWith(C, D).
disjointWith(C, D) :- disjointGroup(G, C), disjointGroup(G, D), C != D.

% One step up the taxonomy of classes, or of properties.
parent(C, D) :- isa(C, D).
parent(C, D) :- conjunct(C, D).
step(C, D) :- parent(C, D).
step(C, D) :- equivalent(C, D).
step(C, D) :- disjunct(C, D).

% Linear recursion: the quadratic form grounds several times more slowly.
below(C, D) :- step(C, D).
below(C, D) :- step(C, M), below(M, D).
atOrBelow(C, D) :- below(C, D).
atOrBelow(C, C) :- class(C).
subClassOf(C, D) :- below(C, D), class(C).
subPropertyOf(P, Q) :- below(P, Q), property(P).

% The classes that an individual is put in, each with the facts that do so.
placed(X, C, instanceOf(X, C)) :- instanceOf(X, C).
placed(X, C, (related(X, P, Y), domain(P, C))) :- related(X, P, Y), domain(P, C).
placed(X, C, (value(X, P, V), domain(P, C))) :- value(X, P, V), domain(P, C).
placed(Y, C, (related(X, P, Y), range(P, C))) :- related(X, P, Y), range(P, C).
memberOf(X, D) :- placed(X, C, _), atOrBelow(C, D).

used(D) :- used(C), step(C, D).
