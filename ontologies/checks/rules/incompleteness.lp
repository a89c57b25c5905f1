% Seipel and Baumeister, section 3.2.

% --- incomplete-disjointness: one finding for each parent whose children are only partly disjoint.
child(P, C) :- isa(C, P), class(C), not below(P, C).
apart(P, A, B) :- disjointWith(A, B), child(P, A), child(P, B).
parted(P, A) :- apart(P, A, _).
unstated(P, A, B) :- parted(P, A), child(P, B), A != B, not disjointWith(A, B).
unstated(A, B) :- unstated(_, A, B).

% Siblings need no statement if they are disjoint through their ancestors, and must have none if
% they share a subclass or an instance.
settled(A, B) :- unstated(A, B), atOrBelow(A, C), atOrBelow(B, D), disjointWith(C, D).
settled(A, B) :- unstated(A, B), atOrBelow(C, A), atOrBelow(C, B).
settled(A, B) :- unstated(A, B), memberOf(X, A), memberOf(X, B).
gap(P, A, B) :- unstated(P, A, B), not settled(A, B).
gap(P, B, A) :- gap(P, A, B).
partial(P) :- gap(P, _, _).

% One gap and one statement for each sibling show what is wrong. All of them could be millions.
example(P, A, First) :- gap(P, A, _), First = #min { B : gap(P, A, B) }.

% Where most pairs are disjoint, the rest were probably forgotten. A few may just be opposites.
mostly(P) :- partial(P), #sum { 1, A, B : apart(P, A, B); -1, A, B : gap(P, A, B) } > 0.
gravity(P, warning) :- mostly(P).
gravity(P, note) :- partial(P), not mostly(P).

finding("incomplete-disjointness", Severity,
    "only some subclasses of {0} are stated to be disjoint; among the pairs that are not: {gaps}",
    P) :- gravity(P, Severity).
listed("incomplete-disjointness", P, gaps, (A, B)) :- example(P, A, B), A < B.
listed("incomplete-disjointness", P, gaps, (B, A)) :- example(P, A, B), B < A.
listed("incomplete-disjointness", P, disjoint, A) :- partial(P), parted(P, A).
because("incomplete-disjointness", P, disjointWith(A, First)) :-
    partial(P), parted(P, A), First = #min { B : apart(P, A, B) }.
because("incomplete-disjointness", P, isa(A, P)) :- example(P, A, _).

% The paper's measure: classes of whose subclasses most pairs are disjoint, but not all.
measure(mostly_disjoint, N) :- N = #count { P : mostly(P), own(P) }.
