from search_ui.shell import blueprint_for

blueprint = blueprint_for("annotator", "search_ui.annotator")
