% Seipel and Baumeister, section 3.3.

% --- redundant-isa. Within a cycle every link follows from the others, which says nothing new.
detour(C, M, D) :-
    isa(C, D), parent(C, M), M != D, below(M, D), not below(M, C), not below(D, M).
shortcut(C, First, D) :- detour(C, _, D), First = #min { M : detour(C, M, D) }.

finding("redundant-isa", warning, "{0} is-a {2} already follows through {1}", (C, M, D)) :-
    shortcut(C, M, D).
because("redundant-isa", (C, M, D), (isa(C, D), step(C, M), below(M, D))) :- shortcut(C, M, D).

finding("redundant-isa", note, "{0} is-a {1} already follows from their equivalence", (C, D)) :-
    isa(C, D), equivalent(C, D), C != D.
because("redundant-isa", (C, D), (isa(C, D), equivalent(C, D))) :- isa(C, D), equivalent(C, D).

finding("redundant-isa", note, "{0} is-a {1} is stated more than once", (C, D)) :-
    isa(C, D), repeated(isa(C, D)).
because("redundant-isa", (C, D), isa(C, D)) :- isa(C, D), repeated(isa(C, D)).

% --- redundant-instance
narrower(X, C, D) :- instanceOf(X, C), instanceOf(X, D), below(C, D), not below(D, C).
implied(X, First, D) :- narrower(X, _, D), First = #min { C : narrower(X, C, D) }.

finding("redundant-instance", warning,
    "that {0} is an instance of {2} already follows through {1}", (X, C, D)) :- implied(X, C, D).
because("redundant-instance", (X, C, D), (instanceOf(X, D), instanceOf(X, C), below(C, D))) :-
    implied(X, C, D).

finding("redundant-instance", note,
    "that {0} is an instance of {1} is stated more than once", (X, C)) :-
    instanceOf(X, C), repeated(instanceOf(X, C)).
because("redundant-instance", (X, C), instanceOf(X, C)) :-
    instanceOf(X, C), repeated(instanceOf(X, C)).

% --- identical-definition. Classes that are only described alike differ if they are disjoint.
toldApart(C, N) :- definition(C, N, Kind), Kind != equivalence, disjointWith(C, D), definition(D, N, _).
% Little is known here of a term that another vocabulary defines, and that little proves nothing.
unknown(T, Kind) :- definition(T, _, Kind), Kind != equivalence, Kind != rules, not own(T).
unknown(T, Kind) :- definition(T, _, Kind), Kind != equivalence, borrowed(T).
unknown(T, Kind) :- definition(T, _, Kind), deprecated(T, _).
alike(N, Kind, T) :- definition(T, N, Kind), not toldApart(T, N), not unknown(T, Kind).
twins(N, Kind) :- alike(N, Kind, _), #count { T : alike(N, Kind, T) } > 1.
firstTwin(N, Kind, First) :- twins(N, Kind), First = #min { T : alike(N, Kind, T) }.

sameness(equivalence, warning, "{twins} are defined by the same expression").
sameness(rules, warning, "{twins} are defined by the same rules").
sameness(properties, note, "{twins} have the same parents and the same properties").
sameness(restrictions, note, "{twins} have the same parents and the same restrictions").
sameness(values, note, "{twins} have the same classes and the same values").

finding("identical-definition", Severity, Message, (First, N)) :-
    firstTwin(N, Kind, First), sameness(Kind, Severity, Message).
listed("identical-definition", (First, N), twins, T) :- firstTwin(N, Kind, First), alike(N, Kind, T).
because("identical-definition", (First, N), definition(T, N, Kind)) :-
    firstTwin(N, Kind, First), alike(N, Kind, T).

% --- redundant-property: the paper's dtProperty ⊓ (subClassOf ∘ dtProperty).
% Of the alternatives for a domain the narrower adds nothing. Of two domains the wider does.
strictlyBelow(C, D) :- below(C, D), not below(D, C).
again(P, Upper, Lower, N) :-
    alternative(P, N, Lower), alternative(P, N, Upper), strictlyBelow(Lower, Upper).

finding("redundant-property", warning,
    "{0} is defined for {1}, and again for its subclass {2}", (P, Upper, Lower)) :-
    again(P, Upper, Lower, _).
because("redundant-property", (P, Upper, Lower),
    (alternative(P, N, Lower), alternative(P, N, Upper), below(Lower, Upper))) :-
    again(P, Upper, Lower, N).

wider(P, Upper, First) :-
    domain(P, Upper), domain(P, C), strictlyBelow(C, Upper),
    First = #min { Lower : domain(P, Lower), strictlyBelow(Lower, Upper) }.

finding("redundant-property", warning,
    "that {0} has the domain {1} already follows from its domain {2}", (P, Upper, Lower)) :-
    wider(P, Upper, Lower).
because("redundant-property", (P, Upper, Lower),
    (domain(P, Upper), domain(P, Lower), below(Lower, Upper))) :- wider(P, Upper, Lower).

% A SHOE relation has one domain, so it is repeated under its name in another ontology.
shadows(P, Upper, Lower, Q) :-
    shoe, signature(P, N), signature(Q, N), P != Q, hasProperty(Lower, P), hasProperty(Upper, Q),
    atOrBelow(Lower, Upper), own(P), not own(Q), not below(P, Q).

finding("redundant-property", warning,
    "{0} is defined for {2}, which inherits a property of that name and type from {1}",
    (P, Upper, Lower, Q)) :- shadows(P, Upper, Lower, Q).
because("redundant-property", (P, Upper, Lower, Q),
    (hasProperty(Upper, Q), hasProperty(Lower, P), below(Lower, Upper))) :-
    shadows(P, Upper, Lower, Q).

% A restriction that is part of a definition cannot go, even if the class inherits it too.
inherited(P, Upper, Lower, N) :-
    requires(Lower, P, N), strictlyBelow(Lower, Upper), restriction(Upper, P, N).
restated(P, First, Lower, N) :-
    inherited(P, _, Lower, N), First = #min { Upper : inherited(P, Upper, Lower, N) }.

finding("redundant-property", warning,
    "a restriction on {0} is inherited from {1}, and stated again for {heirs}", (P, Upper, N)) :-
    restated(P, Upper, _, N).
listed("redundant-property", (P, Upper, N), heirs, Lower) :- restated(P, Upper, Lower, N).
because("redundant-property", (P, Upper, N),
    (requires(Lower, P, N), restriction(Upper, P, N), below(Lower, Upper))) :-
    restated(P, Upper, Lower, N).
