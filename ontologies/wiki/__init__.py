"""The ontology wiki, after Bao and Honavar's Wiki@nt, without its storage and its web pages.

`script` reads the text of a page. `names` says what a name means in a package, and whether it may
be used there. `modules` turns a package's pages into axioms and rules, which `ranking` reasons
with and `formats` carries to and from SHOE and OWL. `review` tells what an edit would break, and
`publishing` what a new version would be.
"""
